package dev.mislab.estimate;

import dev.mislab.estimate.model.Nuisance;
import dev.mislab.estimate.selection.Outliers;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.CheckSnapshots;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * How far a fit misses the check snapshots, whose patterns it has never seen. All powers are those
 * of one entry of Y.
 *
 * @param error the mean squared error, with the noise in it
 * @param standardError of that mean
 * @param signal the power of the surface's path under these patterns
 */
record CheckErrors(double error, double standardError, double signal) {

  /**
   * @param slabs those that count
   * @param bursts whether the fit found outliers among its own snapshots
   */
  static CheckErrors of(
      CheckSnapshots checks, StoredModel model, Nuisance nuisance, int[] slabs, boolean bursts) {
    int pairs = model.leakage().rows();
    double entries = nuisance.entries(pairs);
    DoubleStream.Builder costs = DoubleStream.builder();
    double signal = 0;
    for (int u : slabs) {
      ComplexMatrix path = model.surfacePath(u, checks.patterns().at(u));
      ComplexMatrix leakage = model.leakage().columns(u, 1);
      Arrays.stream(nuisance.solve(checks.y().slab(u), path, leakage).costs())
          .forEach(cost -> costs.add(cost / entries));
      signal += path.energy() / pairs / path.columns() / slabs.length;
    }
    double[] all = costs.build().toArray();
    double limit =
        StatUtils.percentile(all, 50)
            * (bursts && !model.isCoupled()
                ? 1 + 4 / Math.sqrt(entries) + 6 / entries
                : Outliers.BURST);
    double[] kept = Arrays.stream(all).filter(cost -> cost <= limit).toArray();
    double mean = StatUtils.mean(kept);
    // Noise scatters the mean by a known amount. Model error, which antennas share, by more.
    double variance = Math.max(mean * mean / entries, StatUtils.variance(kept));
    return new CheckErrors(mean, Math.sqrt(variance / kept.length), signal);
  }
}
