package dev.mislab.estimate.joint;

import dev.mislab.math.Cholesky;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * How the cost grows with a small change x of the unknowns: x^H A x + Re(x^T conj(E) x). Only the
 * snapshots' phases give the second part, because a phase is real and so absorbs one of the two
 * directions in which a complex unknown can move.
 *
 * @param hermitian A
 * @param symmetric E, or null if there are no phases
 */
record Curvature(ComplexMatrix hermitian, @Nullable ComplexMatrix symmetric) {
  private static final double RIDGE = 1e-9;

  /** The matrix whose inverse, times the noise variance, is the covariance of the unknowns. */
  ComplexMatrix information() {
    return symmetric == null
        ? hermitian
        : reduced(hermitian, Cholesky.of(hermitian, RIDGE), symmetric);
  }

  /** Gives the damped Gauss-Newton step for a row of descents. */
  UnaryOperator<ComplexMatrix> solver(double damping) {
    ComplexMatrix e = symmetric;
    if (e == null) {
      return Cholesky.of(hermitian, damping)::solveRows;
    }
    ComplexMatrix damped = hermitian.copy();
    for (int i = 0; i < damped.rows(); i++) {
      damped.re(i)[i] *= 1 + damping;
    }
    Cholesky first = Cholesky.of(damped);
    Cholesky second = Cholesky.of(reduced(damped, first, e));
    return descent ->
        second.solveRows(
            Products.plus(
                descent, -1, Products.times(first.solve(descent.transpose()).adjoint(), e)));
  }

  /** Eliminates conj(x) from A x + E conj(x) = b. */
  private static ComplexMatrix reduced(ComplexMatrix a, Cholesky factor, ComplexMatrix e) {
    return Products.plus(a, -1, Products.gram(factor.whiten(e)).transpose());
  }
}
