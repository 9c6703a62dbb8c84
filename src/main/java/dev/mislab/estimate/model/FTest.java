package dev.mislab.estimate.model;

import org.apache.commons.math3.special.Beta;

/**
 * An F test: do further unknowns explain more of a residual than noise would let them? All degrees
 * of freedom are complex.
 *
 * @param gain the squared error that they remove
 * @param unknowns how many they are
 * @param noiseVariance of what is left
 * @param freedom of what is left
 */
public record FTest(double gain, double unknowns, double noiseVariance, double freedom) {
  /** A test with no unknowns, which shows nothing. */
  public static final FTest NONE = new FTest(0, 0, 1, 0);

  /** The chance that noise alone passes a test. */
  private static final double FALSE_ALARM = 1e-5;

  /** Tests a fit against further unknowns that would remove {@code gain} of its squared error. */
  public static FTest against(Observations data, Fit fit, double gain, double unknowns) {
    double freedom = data.freedom(fit.model()) - unknowns;
    double variance = Math.max(data.noiseFloor(), (fit.error() - gain) / Math.max(1, freedom));
    return new FTest(gain, unknowns, variance, freedom);
  }

  public static FTest between(Observations data, Fit simple, Fit rich) {
    double unknowns = data.freedom(simple.model()) - data.freedom(rich.model());
    return against(data, simple, simple.error() - rich.error(), unknowns);
  }

  /** The gain for each unknown over the noise: near 1 for noise alone. */
  public double ratio() {
    return gain / unknowns / noiseVariance;
  }

  /** Whether the ratio is above {@code least}, and beyond chance. */
  public boolean exceeds(double least) {
    if (unknowns < 1 || freedom < 1 || !(ratio() > least)) {
      return false;
    }
    double left = noiseVariance * freedom;
    return Beta.regularizedBeta(left / (left + gain), freedom, unknowns) < FALSE_ALARM;
  }
}
