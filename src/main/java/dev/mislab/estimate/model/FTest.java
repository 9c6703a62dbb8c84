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

  /** Tests a fit against further unknowns that would remove {@code gain} of its squared error. */
  public static FTest against(Fit fit, double gain, double unknowns) {
    double freedom = fit.freedom() - unknowns;
    double variance =
        Math.max(fit.data().noiseFloor(), (fit.error() - gain) / Math.max(1, freedom));
    return new FTest(gain, unknowns, variance, freedom);
  }

  public static FTest between(Fit simple, Fit rich) {
    return against(simple, simple.error() - rich.error(), simple.freedom() - rich.freedom());
  }

  /** The same test against so many times the noise. */
  public FTest over(double factor) {
    return new FTest(gain, unknowns, factor * noiseVariance, freedom);
  }

  /** What the unknowns explain beyond the noise that they fit. */
  public double excess() {
    return Math.max(0, gain - unknowns * noiseVariance);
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
    return Beta.regularizedBeta(left / (left + gain), freedom, unknowns)
        < SelectionLimits.FALSE_ALARM;
  }
}
