package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.math.ComplexMatrix;
import java.util.Optional;

/**
 * The gain that each entry of Y has gained since the run began, to be divided out.
 *
 * @param gain rx x tx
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

  void writeTo(ObjectNode record) {
    record.put("gain", ComplexText.encode(gain)).put("gain_error", error);
  }

  public ComplexMatrix apply(ComplexMatrix y) {
    return ComplexMatrix.of(y.rows(), y.columns(), (r, t) -> y.get(r, t).dividedBy(gain.get(r, t)));
  }

  /** What the correction multiplies the mean noise variance by. */
  double noiseFactor() {
    double sum = 0;
    for (int r = 0; r < gain.rows(); r++) {
      for (int t = 0; t < gain.columns(); t++) {
        sum += 1 / gain.get(r, t).power();
      }
    }
    return sum / gain.rows() / gain.columns();
  }
}
