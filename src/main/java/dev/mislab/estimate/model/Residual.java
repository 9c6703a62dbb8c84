package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;

/**
 * Y less the fit, entry by entry. Its energy is accurate even for a nearly exact fit, where the
 * error from the normal equations is lost in rounding.
 *
 * @param values in the layout of {@link Observations}
 */
public record Residual(Observations data, Fit fit, ComplexMatrix values) {

  /** The squared error of each antenna pair, over the slabs that count. */
  public double[] pairEnergies() {
    return SufficientStatistics.pairEnergies(values, data.pairs(), data.slabs());
  }

  public double energy() {
    return Arrays.stream(pairEnergies()).sum();
  }

  /** Tests for a residual that repeats with the patterns, as it does when C is wrong. */
  public FTest repeating() {
    if (!data.measurement().patterns().isShared()) {
      return FTest.NONE;
    }
    ComplexMatrix sums = new ComplexMatrix(data.slots(), data.pairs());
    double weight = 0;
    for (int u : data.slabs()) {
      Complex gain = fit.layer().drift().get(u).conjugate();
      weight += gain.power();
      for (int s = 0; s < data.slots(); s++) {
        for (int p = 0; p < data.pairs(); p++) {
          sums.add(s, p, gain.times(values.get(s, u * data.pairs() + p)));
        }
      }
    }
    return FTest.against(data, fit, sums.energy() / weight, (double) data.slots() * data.pairs());
  }
}
