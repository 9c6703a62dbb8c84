package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Pilots;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.stat.StatUtils;

/**
 * How one snapshot's channel varies across the pilot's tones, once its delay is taken out.
 *
 * @param toneVariance the mean squared distance of a tone from its entry of Y. The noise is
 *     removed, so on a flat channel it is as often negative as positive.
 * @param bandError rx x tx: Y, which is the mean of the tones, less the channel at the carrier. No
 *     tone lies there, so it is read from a parabola through the tones.
 * @param bandErrorNoise the noise variance of an entry of {@code bandError}
 */
public record Flatness(double toneVariance, ComplexMatrix bandError, double bandErrorNoise) {

  /**
   * {@code channels} has every channel without its delay, and {@code turn} is what the reference
   * did to Y.
   */
  static Flatness of(CaptureLayout layout, List<SteadyTones> channels, Complex turn) {
    int count = Pilots.TONES_PER_ANTENNA;
    ComplexMatrix error = new ComplexMatrix(layout.rx(), layout.tx());
    double variance = 0;
    double errorNoise = 0;
    for (int t = 0; t < layout.tx(); t++) {
      double[] weights = errorWeights(layout.pilots(), t);
      double noiseShare = StatUtils.sumSq(weights);
      for (int r = 0; r < layout.rx(); r++) {
        SteadyTones channel = channels.get(layout.channelOf(r));
        Complex mean = channel.gain(t);
        for (int k = 0; k < count; k++) {
          error.add(r, t, channel.tone(t, k).times(turn).times(weights[k]));
          variance += channel.tone(t, k).minus(mean).power() / count;
        }
        variance -= channel.meanNoise() * (count - 1) / count;
        errorNoise += channel.meanNoise() * noiseShare;
      }
    }
    int entries = layout.rx() * layout.tx();
    return new Flatness(variance / entries, error, errorNoise / entries);
  }

  /**
   * The least-squares weights that give b mean(f^2) for tones a + b f^2. A slope needs no term,
   * since the tones come in pairs about the carrier.
   */
  private static double[] errorWeights(Pilots pilots, int t) {
    double[] squares = new double[Pilots.TONES_PER_ANTENNA];
    Arrays.setAll(squares, k -> Math.pow(pilots.bin(t, k), 2));
    double mean = StatUtils.mean(squares);
    double spread = StatUtils.populationVariance(squares) * squares.length;
    return Arrays.stream(squares).map(square -> mean * (square - mean) / spread).toArray();
  }
}
