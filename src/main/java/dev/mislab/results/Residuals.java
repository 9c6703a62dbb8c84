package dev.mislab.results;

import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Outlier;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Measurement;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.IntStream;

/** What a fit leaves of a measurement, without the snapshots that it left out. */
public final class Residuals {
  private final Measurement measurement;
  private final Estimate estimate;
  private final Set<Outlier> outliers;

  public Residuals(Measurement measurement, Estimate estimate) {
    this.measurement = measurement;
    this.estimate = estimate;
    outliers = new HashSet<>(estimate.outliers());
  }

  /** The slabs of which the fit used at least half. */
  public int[] usableSlabs() {
    return IntStream.range(0, measurement.positions().length)
        .filter(slab -> keptPart(slab) >= 0.5)
        .toArray();
  }

  public double keptPart(int slab) {
    return keptSlots(slab).length / (double) measurement.y().slots();
  }

  public int[] keptSlots(int slab) {
    return IntStream.range(0, measurement.y().slots()).filter(slot -> isKept(slot, slab)).toArray();
  }

  /** The (tx rx) x S residual, which is zero where a snapshot was left out. */
  public ComplexMatrix at(int slab) {
    ComplexMatrix residual = Products.plus(measurement.y().slab(slab), -1, estimate.predict(slab));
    for (int slot = 0; slot < residual.columns(); slot++) {
      if (!isKept(slot, slab)) {
        for (int pair = 0; pair < residual.rows(); pair++) {
          residual.set(pair, slot, Complex.ZERO);
        }
      }
    }
    return residual;
  }

  private boolean isKept(int slot, int slab) {
    return !outliers.contains(new Outlier(slot, measurement.positions()[slab]));
  }
}
