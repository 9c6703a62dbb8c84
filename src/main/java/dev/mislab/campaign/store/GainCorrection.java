package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.Optional;

/**
 * The gain that each entry of Y has gained since the run began, to be divided out.
 *
 * @param gain rx x tx for each frequency, side by side
 * @param error the 95% upper limit of the gains' mean squared relative error
 */
public record GainCorrection(ComplexMatrix gain, double error) {
  static Optional<GainCorrection> read(JsonNode record, int tx) {
    return record.has("gain")
        ? Optional.of(
            new GainCorrection(
                ComplexText.decode(record.path("gain").asText(), tx),
                record.path("gain_error").asDouble()))
        : Optional.empty();
  }

  ObjectNode writeTo(ObjectNode record) {
    return record.put("gain", ComplexText.encode(gain)).put("gain_error", error);
  }

  public ComplexMatrix apply(ComplexMatrix y) {
    return ComplexMatrix.of(y.rows(), y.columns(), (r, t) -> y.get(r, t).dividedBy(gain.get(r, t)));
  }

  /** The noise variances of the frequencies, once it is applied. */
  double[] apply(double[] variances) {
    double[] corrected = new double[variances.length];
    Arrays.setAll(corrected, f -> variances[f] * noiseFactor(f, variances.length));
    return corrected;
  }

  /** What it multiplies the mean noise variance by, at one of so many frequencies. */
  double noiseFactor(int f, int points) {
    int tx = gain.columns() / points;
    double sum = 0;
    for (int r = 0; r < gain.rows(); r++) {
      for (int t = 0; t < tx; t++) {
        sum += 1 / gain.get(r, f * tx + t).power();
      }
    }
    return sum / gain.rows() / tx;
  }
}
