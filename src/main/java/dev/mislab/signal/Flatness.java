package dev.mislab.signal;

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

  /** {@code channels} has every channel, and {@code turn} is what the reference did to Y. */
  static Flatness of(
      CaptureLayout layout, List<SteadyTones> channels, double delayRad, Complex turn) {
    int count = Pilots.TONES_PER_ANTENNA;
    ComplexMatrix error = new ComplexMatrix(layout.rx(), layout.tx());
    double variance = 0;
    double errorNoise = 0;
    for (int t = 0; t < layout.tx(); t++) {
      double[] weights = errorWeights(layout.pilots(), t);
      for (int r = 0; r < layout.rx(); r++) {
        SteadyTones channel = channels.get(layout.channelOf(r));
        Complex[] tones = undelayed(layout.pilots(), channel.mean(), t, delayRad);
        Complex mean = Arrays.stream(tones).reduce(Complex.ZERO, Complex::plus).times(1.0 / count);
        for (int k = 0; k < count; k++) {
          error.add(r, t, tones[k].times(turn).times(weights[k]));
          variance += tones[k].minus(mean).power() / count;
        }
        variance -= channel.meanNoise() * (count - 1) / count;
        errorNoise += channel.meanNoise() * StatUtils.sumSq(weights);
      }
    }
    int entries = layout.rx() * layout.tx();
    return new Flatness(variance / entries, error, errorNoise / entries);
  }

  /** Transmit antenna t's tones in a row that has those of all antennas, with a delay taken out. */
  static Complex[] undelayed(Pilots pilots, ComplexMatrix row, int t, double delayRad) {
    Complex[] tones = new Complex[Pilots.TONES_PER_ANTENNA];
    Arrays.setAll(
        tones,
        k -> row.get(0, t * tones.length + k).times(Complex.polar(1, pilots.bin(t, k) * delayRad)));
    return tones;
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
