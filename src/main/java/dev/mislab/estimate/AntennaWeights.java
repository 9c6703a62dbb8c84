package dev.mislab.estimate;

import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Residual;
import dev.mislab.estimate.uncertainty.Variances;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Gains that give all receive antennas the same noise, as least squares and the error bars assume.
 * G absorbs them, so they are taken out of the result again.
 */
record AntennaWeights(double[] gains) {
  /** Noise levels closer than this ratio count as equal. */
  private static final double EVEN = 1.2;

  /** An antenna with less than this part of the mean noise recorded nothing at all. */
  private static final double SILENT = 1e-6;

  static AntennaWeights even(int rx) {
    double[] gains = new double[rx];
    Arrays.fill(gains, 1);
    return new AntennaWeights(gains);
  }

  static AntennaWeights of(Residual residual) {
    Observations data = residual.data();
    double[] pairs = residual.pairEnergies();
    double[] levels = new double[data.rx()];
    for (int p = 0; p < pairs.length; p++) {
      levels[p % levels.length] += pairs[p];
    }
    double mean = Arrays.stream(levels).sum() / levels.length;
    double freedom = data.freedom(residual.fit().model()) / levels.length;
    if (freedom < 1 || mean <= data.noiseFloor() * freedom) {
      return even(levels.length);
    }
    double[] gains =
        Arrays.stream(levels).map(l -> l > SILENT * mean ? Math.sqrt(mean / l) : 1).toArray();
    double spread = Arrays.stream(gains).max().orElse(1) / Arrays.stream(gains).min().orElse(1);
    boolean uneven = spread * spread > EVEN * Math.exp(8 / Math.sqrt(freedom));
    return uneven ? new AntennaWeights(gains) : even(levels.length);
  }

  boolean isEven() {
    return Arrays.stream(gains).allMatch(gain -> gain == 1);
  }

  Observations apply(Observations raw) {
    ComplexMatrix y = raw.snapshots();
    return raw.withValues(
        ComplexMatrix.of(y.rows(), y.columns(), (s, i) -> y.get(s, i).times(gain(i))));
  }

  /** For a matrix whose rows are receive antennas, or antenna pairs. */
  ComplexMatrix undo(ComplexMatrix a) {
    return ComplexMatrix.of(a.rows(), a.columns(), (p, m) -> a.get(p, m).times(1 / gain(p)));
  }

  Measurement undo(Measurement weighted) {
    Tensor y = weighted.y();
    return weighted.withData(
        Tensor.of(
            y.rx(),
            y.tx(),
            IntStream.range(0, y.positions()).mapToObj(u -> undo(y.slab(u))).toList()),
        weighted.patterns());
  }

  Variances undo(Variances variances) {
    double[][] cascade = variances.cascade().clone();
    Arrays.setAll(
        cascade, p -> Arrays.stream(cascade[p]).map(v -> v / gain(p) / gain(p)).toArray());
    return new Variances(cascade, variances.theta());
  }

  private double gain(int pair) {
    return gains[pair % gains.length];
  }
}
