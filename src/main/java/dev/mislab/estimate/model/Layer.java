package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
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
    return ComplexMatrix.of(d.rows(), d.columns(), (u, m) -> d.get(u, m).times(drift.get(u)));
  }
}
