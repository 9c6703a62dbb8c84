package dev.mislab.estimate.diagnosis;

import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import java.util.stream.IntStream;

/**
 * A stuck element's path is counted as leakage, but unlike real leakage it changes when MS2 covers
 * the element. That tells it from an element in a fade, even with few antennas.
 */
final class StuckPath {
  private static final double FALSE_ALARM = 1e-3;

  private StuckPath() {}

  static boolean showsInLeakage(Measurement measurement, Estimate estimate, int element) {
    int[] slabs = undisturbedSlabs(measurement, estimate);
    int freedom = slabs.length - 2;
    // With a free D, MS2 may have been elsewhere, and then the drift changes with the cover too.
    if (!estimate.hasLeakage() || estimate.method() == Method.TALS || freedom < 1) {
      return false;
    }
    ComplexMatrix raw = estimate.leakage();
    ComplexMatrix leakage =
        centred(slabs, raw.rows(), (u, p) -> raw.get(p, u).dividedBy(estimate.drift().get(u)));
    ComplexMatrix cover =
        centred(slabs, 1, (u, unused) -> response(measurement, estimate, u, element));
    double explained = Products.times(cover.adjoint(), leakage).energy() / cover.energy();
    // An error in the drift moves all antennas together, so they count as one observation.
    double chance = Math.pow(Math.max(0, 1 - explained / leakage.energy()), freedom);
    return chance < FALSE_ALARM;
  }

  private static Complex response(Measurement measurement, Estimate estimate, int u, int element) {
    Geometry geometry = measurement.geometry();
    return IntStream.range(0, geometry.ms2().count())
        .filter(n -> geometry.covered(measurement.positions()[u], n) == element)
        .mapToObj(estimate.theta()::get)
        .findAny()
        .orElse(Complex.ONE);
  }

  private static int[] undisturbedSlabs(Measurement measurement, Estimate estimate) {
    int[] positions = measurement.positions();
    int[] outliers = new int[measurement.geometry().positions().count()];
    estimate.outliers().forEach(outlier -> outliers[outlier.position()]++);
    return IntStream.range(0, positions.length)
        .filter(u -> 2 * outliers[positions[u]] < measurement.y().slots())
        .toArray();
  }

  /** One row for each of the slabs, less their mean. */
  private static ComplexMatrix centred(int[] slabs, int columns, ComplexMatrix.Entries bySlab) {
    ComplexMatrix values =
        ComplexMatrix.of(slabs.length, columns, (i, j) -> bySlab.at(slabs[i], j));
    return Products.lessMeanRow(values);
  }
}
