package dev.mislab.math;

import java.util.function.DoubleConsumer;
import java.util.function.UnaryOperator;

/**
 * Solves A x = b for a positive semidefinite A that is known only by its products. A need be linear
 * only over the real numbers.
 *
 * @param approximateInverse the preconditioner
 * @param unsolvedShare the part of b's energy that may be left in the residual
 */
public record ConjugateGradients(
    UnaryOperator<ComplexMatrix> times,
    UnaryOperator<ComplexMatrix> approximateInverse,
    double unsolvedShare,
    int mostSteps) {
  /** A b^H x this many times that of the approximate inverse is taken as unbounded. */
  private static final double UNBOUNDED = 1e6;

  /**
   * The x that was reached.
   *
   * @param energy b^H x, which approaches its value from below; infinite if A is singular along b.
   *     For a random b it measures the trace of A^-1
   */
  public record Solution(ComplexMatrix x, double energy) {}

  public Solution solve(ComplexMatrix b, DoubleConsumer shareDone) {
    ComplexMatrix x = new ComplexMatrix(b.rows(), b.columns());
    ComplexMatrix residual = b;
    ComplexMatrix direction = approximateInverse.apply(b);
    double start = Products.inner(b, direction).re();
    double left = start;
    double energy = 0;
    double done = 0;
    for (int step = 1; step <= mostSteps && left > unsolvedShare * start; step++) {
      ComplexMatrix image = times.apply(direction);
      double length = left / Products.inner(direction, image).re();
      energy += length * left;
      if (!(length > 0 && energy < UNBOUNDED * start)) {
        return new Solution(x, Double.POSITIVE_INFINITY);
      }
      Products.add(x, length, direction);
      residual = Products.plus(residual, -length, image);
      ComplexMatrix scaled = approximateInverse.apply(residual);
      double next = Products.inner(residual, scaled).re();
      direction = Products.plus(scaled, next / left, direction);
      left = next;
      // The residual falls about geometrically, so its logarithm measures the way gone.
      done =
          Math.max(
              done,
              Math.max(
                  Math.log(left / start) / Math.log(unsolvedShare), (double) step / mostSteps));
      shareDone.accept(Math.min(1, done));
    }
    return new Solution(x, energy);
  }
}
