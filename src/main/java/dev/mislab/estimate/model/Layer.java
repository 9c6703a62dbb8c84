package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Collections;
import java.util.List;

/**
 * All that changes from one position to the next.
 *
 * @param d slabs x M, without drift
 * @param theta the values of the taps, beginning with those that MS2 covers
 * @param drift one gain a slab
 */
public record Layer(ComplexMatrix d, List<Complex> theta, List<Complex> drift) {

  public static List<Complex> ones(int count) {
    return Collections.nCopies(count, Complex.ONE);
  }

  public Layer withDrift(List<Complex> gains) {
    return new Layer(d, theta, gains);
  }

  /** D with the drift in it. */
  public ComplexMatrix response() {
    ComplexMatrix response = new ComplexMatrix(d.rows(), d.columns());
    for (int u = 0; u < d.rows(); u++) {
      Products.addRow(response, u, drift.get(u), d, u);
    }
    return response;
  }
}
