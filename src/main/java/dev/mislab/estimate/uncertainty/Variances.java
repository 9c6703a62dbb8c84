package dev.mislab.estimate.uncertainty;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;

/**
 * Mean squared complex errors: infinite for what the data cannot tell, NaN for what was not worked
 * out.
 *
 * @param cascade (tx rx) x M
 */
public record Variances(double[][] cascade, double[] theta) {
  public static Variances unknown(int pairs, int elements, int taps) {
    return new Variances(new double[pairs][elements], new double[taps]).times(Double.NaN);
  }

  public Variances times(double factor) {
    double[][] scaled = new double[cascade.length][];
    Arrays.setAll(scaled, p -> times(cascade[p], factor));
    return new Variances(scaled, times(theta, factor));
  }

  private static double[] times(double[] values, double factor) {
    return Arrays.stream(values).map(v -> Double.isInfinite(v) ? v : v * factor).toArray();
  }

  /** With an error of a relative variance on every value. */
  public Variances plusRelative(
      double variance, ComplexMatrix cascadeValues, List<Complex> thetaValues) {
    Variances sum = times(1);
    for (int p = 0; p < cascade.length; p++) {
      for (int m = 0; m < cascade[p].length; m++) {
        sum.cascade[p][m] += variance * cascadeValues.get(p, m).power();
      }
    }
    Arrays.setAll(sum.theta, n -> theta[n] + variance * thetaValues.get(n).power());
    return sum;
  }

  public double cascadeTotal() {
    return Arrays.stream(cascade).flatMapToDouble(Arrays::stream).sum();
  }

  public void markUndetermined(int element) {
    for (double[] row : cascade) {
      row[element] = Double.POSITIVE_INFINITY;
    }
  }
}
