package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;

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
    List<Complex> drift = fit.layer().drift();
    ComplexMatrix gains = ComplexMatrix.of(data.slots(), drift.size(), (s, u) -> drift.get(u));
    ComplexMatrix sums = SufficientStatistics.sumOfSlabs(values, gains, data.slabs());
    double weight = Arrays.stream(data.slabs()).mapToDouble(u -> drift.get(u).power()).sum();
    return FTest.against(data, fit, sums.energy() / weight, (double) data.slots() * data.pairs());
  }
}
