package dev.mislab.math;

/**
 * The distribution of an angle whose density is proportional to exp(k cos(angle)). It is what a
 * noisy snapshot leaves of the doubt about its phase.
 *
 * @param meanCosine I1(k) / I0(k), of the modified Bessel functions
 * @param logSharpness k - ln I0(k), which is the log of the peak density over the uniform one
 */
public record VonMises(double meanCosine, double logSharpness) {
  /** From here on the asymptotic series is exact to about 1e-11. */
  private static final double LARGE = 25;

  private static final int ASYMPTOTIC_TERMS = 10;

  public static VonMises of(double concentration) {
    return concentration < LARGE ? bySeries(concentration) : asymptotic(concentration);
  }

  private static VonMises bySeries(double k) {
    double i0 = 0;
    double i1 = 0;
    double term = 1;
    for (int n = 1; term > 1e-17 * i0; n++) {
      i0 += term;
      i1 += term * k / (2 * n);
      term *= k * k / (4.0 * n * n);
    }
    return new VonMises(i1 / i0, k - Math.log(i0));
  }

  private static VonMises asymptotic(double k) {
    double i0 = 0;
    double i1 = 0;
    double term0 = 1;
    double term1 = 1;
    for (int n = 1; n <= ASYMPTOTIC_TERMS; n++) {
      i0 += term0;
      i1 += term1;
      double odd = (2.0 * n - 1) * (2.0 * n - 1);
      term0 *= odd / (8 * n * k);
      term1 *= (odd - 4) / (8 * n * k);
    }
    return new VonMises(i1 / i0, Math.log(Math.sqrt(2 * Math.PI * k) / i0));
  }
}
