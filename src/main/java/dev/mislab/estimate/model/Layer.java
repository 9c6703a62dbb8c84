package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * All that changes from one position to the next.
 *
 * @param d slabs x M, without drift
 * @param drift one gain a slab
 */
public record Layer(ComplexMatrix d, List<Complex> theta, List<Complex> drift) {
  public static Layer ideal(Window footprint, List<Complex> theta, List<Complex> drift) {
    ComplexMatrix d = new ComplexMatrix(drift.size(), footprint.elements());
    for (int u = 0; u < d.rows(); u++) {
      Arrays.fill(d.re(u), 1);
      for (int n = 0; n < theta.size(); n++) {
        d.set(u, footprint.under()[u][n], theta.get(n));
      }
    }
    return new Layer(d, theta, drift);
  }

  /** A known response, whose theta is the mean of what each MS2 element covers. */
  public static Layer given(Window footprint, ComplexMatrix d) {
    Complex[] theta = new Complex[footprint.taps()];
    for (int n = 0; n < theta.length; n++) {
      theta[n] = Complex.ZERO;
      for (int u = 0; u < d.rows(); u++) {
        theta[n] = theta[n].plus(d.get(u, footprint.under()[u][n]).times(1.0 / d.rows()));
      }
    }
    return new Layer(d, List.of(theta), ones(d.rows()));
  }

  public static List<Complex> ones(int count) {
    return Collections.nCopies(count, Complex.ONE);
  }

  public Layer withDrift(List<Complex> gains) {
    return new Layer(d, theta, gains);
  }

  /** D with the drift in it. */
  public ComplexMatrix response() {
    return ComplexMatrix.of(d.rows(), d.columns(), (u, m) -> d.get(u, m).times(drift.get(u)));
  }
}
