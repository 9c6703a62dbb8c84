package dev.mislab.estimate.training;

import dev.mislab.base.Progress;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.function.UnaryOperator;

/**
 * The trace of A^-1 is the mean of z^H A^-1 z over random probes z, and for a large A one probe is
 * enough. Conjugate gradients approach that value from below, and need only products with A.
 */
final class InverseTrace {
  private static final int MOST_STEPS = 400;

  /** A value this many times that for A's diagonal alone is taken as unbounded. */
  private static final double UNBOUNDED = 1e6;

  private InverseTrace() {}

  /**
   * z^H A^-1 z, or infinity if A is singular.
   *
   * @param byDiagonal divides by the diagonal of A
   * @param unsolvedShare the part of the probe's energy that may be left in the residual
   */
  static double of(
      ComplexMatrix probe,
      UnaryOperator<ComplexMatrix> timesA,
      UnaryOperator<ComplexMatrix> byDiagonal,
      double unsolvedShare,
      Progress progress) {
    ComplexMatrix residual = probe;
    ComplexMatrix direction = byDiagonal.apply(probe);
    double start = Products.inner(probe, direction).re();
    double left = start;
    double sum = 0;
    double done = 0;
    for (int step = 1; step <= MOST_STEPS && left > unsolvedShare * start; step++) {
      ComplexMatrix image = timesA.apply(direction);
      double length = left / Products.inner(direction, image).re();
      sum += length * left;
      if (!(length > 0 && sum < UNBOUNDED * start)) {
        return Double.POSITIVE_INFINITY;
      }
      residual = Products.plus(residual, -length, image);
      ComplexMatrix scaled = byDiagonal.apply(residual);
      double next = Products.inner(residual, scaled).re();
      direction = Products.plus(scaled, next / left, direction);
      left = next;
      // The residual falls about geometrically, so its logarithm measures the way gone.
      done =
          Math.max(
              done,
              Math.max(
                  Math.log(left / start) / Math.log(unsolvedShare), (double) step / MOST_STEPS));
      progress.update((long) (100 * Math.min(1, done)), 100);
    }
    return sum;
  }
}
