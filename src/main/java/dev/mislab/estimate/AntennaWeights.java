package dev.mislab.estimate;

import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Variances;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Selection;
import dev.mislab.estimate.solver.Solver;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;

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

  static AntennaWeights of(Fit fit) {
    Observations data = fit.data();
    double[] pairs = data.pairEnergies(fit.keptResidual());
    double[] levels = new double[data.rx()];
    for (int p = 0; p < pairs.length; p++) {
      levels[p % levels.length] += pairs[p];
    }
    double mean = Arrays.stream(levels).sum() / levels.length;
    double freedom = fit.freedom() / levels.length;
    if (freedom < 1 || mean <= data.noiseFloor() * freedom) {
      return even(levels.length);
    }
    double[] gains =
        Arrays.stream(levels).map(l -> l > SILENT * mean ? Math.sqrt(mean / l) : 1).toArray();
    double spread = Arrays.stream(gains).max().orElse(1) / Arrays.stream(gains).min().orElse(1);
    boolean uneven = spread * spread > EVEN * Math.exp(8 / Math.sqrt(freedom));
    return uneven ? new AntennaWeights(gains) : even(levels.length);
  }

  /** The fit of the weighted data. A linear one is chosen afresh. */
  Fit refitted(Fit fit, Layer first, FitOptions options) {
    if (Arrays.stream(gains).allMatch(gain -> gain == 1)) {
      return fit;
    }
    Model model = fit.model();
    Observations weighted =
        fit.data().withValues(fit.data().measured().map((s, i, value) -> value.times(gain(i))));
    return model.isLinear()
        ? Selection.linear(weighted, first, options)
        : Solver.refine(
            weighted,
            model.withChannels(model.g().map((r, m, value) -> value.times(gain(r))), model.ht()));
  }

  /** For a matrix whose rows are receive antennas, or antenna pairs. */
  ComplexMatrix undo(ComplexMatrix a) {
    return a.map((p, m, value) -> value.times(1 / gain(p)));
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
