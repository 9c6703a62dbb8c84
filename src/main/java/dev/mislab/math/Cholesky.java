package dev.mislab.math;

import java.util.Arrays;
import java.util.Optional;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.factory.DecompositionFactory_ZDRM;

/**
 * The factor L of a Hermitian, positive semidefinite matrix A = L L^H. EJML factorises; the
 * substitutions are ours, so that they are vectorised over the right-hand sides.
 *
 * <p>The diagonal is raised by a tiny fraction of itself, so a singular matrix gives a bounded
 * solution and a huge inverse instead of a failure. A matrix that is indefinite by more than
 * rounding is refused.
 */
public final class Cholesky {
  private static final double LEAST_RIDGE = 1e-12;

  /** The most that rounding can have taken from a semidefinite matrix, as a fraction of it. */
  private static final double ROUNDING = 1e-8;

  /** Minus L, with each row divided by its diagonal entry. */
  private final ComplexMatrix steps;

  /** One over the diagonal of L, or 0 for a row of zeros in A. */
  private final double[] reciprocals;

  private Cholesky(ComplexMatrix steps, double[] reciprocals) {
    this.steps = steps;
    this.reciprocals = reciprocals;
  }

  public static Cholesky of(ComplexMatrix a) {
    return of(a, LEAST_RIDGE);
  }

  /**
   * Factorises {@code a} with its diagonal raised by the fraction {@code ridge}, or by up to 1e-8
   * if rounding calls for that.
   *
   * @throws ArithmeticException if the matrix is indefinite
   */
  public static Cholesky of(ComplexMatrix a, double ridge) {
    return factorise(a, ridge)
        .orElseThrow(() -> new ArithmeticException("the matrix is not positive semidefinite"));
  }

  /** Empty if the matrix is indefinite. */
  public static Optional<Cholesky> ifSemidefinite(ComplexMatrix a) {
    return factorise(a, LEAST_RIDGE);
  }

  private static Optional<Cholesky> factorise(ComplexMatrix a, double ridge) {
    int size = a.rows();
    double[] norms = new double[size];
    for (int i = 0; i < size; i++) {
      norms[i] = a.re(i)[i] > Double.MIN_NORMAL ? 1 / Math.sqrt(a.re(i)[i]) : 0;
      if (norms[i] == 0 && hasEntries(a, i)) {
        return Optional.empty();
      }
    }
    for (double raise = ridge; raise <= Math.max(ridge, 2 * ROUNDING); raise *= 100) {
      ZMatrixRMaj work = withUnitDiagonal(a, norms, raise);
      // The decomposition overwrites its argument with L.
      if (DecompositionFactory_ZDRM.chol(size, true).decompose(work)) {
        return Optional.of(fromFactor(work, norms));
      }
    }
    return Optional.empty();
  }

  /** In a semidefinite matrix, a row without a positive diagonal entry is all zeros. */
  private static boolean hasEntries(ComplexMatrix a, int row) {
    double largest = Double.MIN_NORMAL;
    for (int i = 0; i < a.rows(); i++) {
      largest = Math.max(largest, a.re(i)[i]);
    }
    for (int j = 0; j < a.columns(); j++) {
      if (Math.hypot(a.re(row)[j], a.im(row)[j])
          > Math.max(Double.MIN_NORMAL, ROUNDING * largest)) {
        return true;
      }
    }
    return false;
  }

  private static ZMatrixRMaj withUnitDiagonal(ComplexMatrix a, double[] norms, double raise) {
    int size = a.rows();
    ZMatrixRMaj scaled = new ZMatrixRMaj(size, size);
    for (int i = 0; i < size; i++) {
      double[] re = a.re(i);
      double[] im = a.im(i);
      for (int j = 0; j < size; j++) {
        scaled.data[2 * (i * size + j)] = re[j] * norms[i] * norms[j];
        scaled.data[2 * (i * size + j) + 1] = im[j] * norms[i] * norms[j];
      }
      scaled.set(i, i, 1 + raise, 0);
    }
    return scaled;
  }

  private static Cholesky fromFactor(ZMatrixRMaj factor, double[] norms) {
    int size = norms.length;
    ComplexMatrix steps = new ComplexMatrix(size, size);
    double[] reciprocals = new double[size];
    for (int i = 0; i < size; i++) {
      double inverse = 1 / factor.getReal(i, i);
      reciprocals[i] = norms[i] * inverse;
      double[] re = steps.re(i);
      double[] im = steps.im(i);
      for (int j = 0; j < i; j++) {
        re[j] = -inverse * factor.data[2 * (i * size + j)];
        im[j] = -inverse * factor.data[2 * (i * size + j) + 1];
      }
    }
    return new Cholesky(steps, reciprocals);
  }

  /** L^-1 B, whose Gram matrix is B^H A^-1 B. */
  public ComplexMatrix whiten(ComplexMatrix b) {
    ComplexMatrix x = b.copy();
    for (int i = 0; i < x.rows(); i++) {
      scaleRow(x, i);
      RowKernels.addRows(x, i, x.columns(), steps.re(i), steps.im(i), x, 0, i);
    }
    return x;
  }

  /** A^-1 B. */
  public ComplexMatrix solve(ComplexMatrix b) {
    // With its rows in reverse order, the upper triangle L^H is solved like a lower one.
    int size = b.rows();
    int[] reversed = new int[size];
    Arrays.setAll(reversed, i -> size - 1 - i);
    ComplexMatrix x = whiten(b).selectRows(reversed);
    double[] re = new double[size];
    double[] im = new double[size];
    for (int i = 0; i < size; i++) {
      for (int k = 0; k < i; k++) {
        re[k] = steps.re(reversed[k])[reversed[i]];
        im[k] = -steps.im(reversed[k])[reversed[i]];
      }
      RowKernels.addRows(x, i, x.columns(), re, im, x, 0, i);
    }
    ComplexMatrix solution = x.selectRows(reversed);
    for (int i = 0; i < size; i++) {
      scaleRow(solution, i);
    }
    return solution;
  }

  /** Solves A x = b for each row b of {@code rows}, and gives each x as a row. */
  public ComplexMatrix solveRows(ComplexMatrix rows) {
    return solve(rows.transpose()).transpose();
  }

  /** L^-1; the squared norms of its columns are the diagonal of A^-1. */
  public ComplexMatrix inverseFactor() {
    ComplexMatrix x = new ComplexMatrix(reciprocals.length, reciprocals.length);
    for (int i = 0; i < x.rows(); i++) {
      RowKernels.addRows(x, i, i, steps.re(i), steps.im(i), x, 0, i);
      x.re(i)[i] = reciprocals[i];
    }
    return x;
  }

  private void scaleRow(ComplexMatrix x, int row) {
    double[] re = x.re(row);
    double[] im = x.im(row);
    for (int j = 0; j < re.length; j++) {
      re[j] *= reciprocals[row];
      im[j] *= reciprocals[row];
    }
  }
}
