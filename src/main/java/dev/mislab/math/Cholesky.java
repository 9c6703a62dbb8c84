package dev.mislab.math;

import java.util.Arrays;
import java.util.Optional;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.decompose.TriangularSolver_ZDRM;
import org.ejml.dense.row.factory.DecompositionFactory_ZDRM;

/**
 * The factor L of a Hermitian, positive semidefinite matrix A = L L^H. EJML factorises small
 * matrices, and solves for a few right-hand sides. Beyond that our own loops are faster, because
 * they are vectorised; {@code CholeskyBenchmark} measures both.
 *
 * <p>The diagonal is raised by a tiny fraction of itself, so a singular matrix gives a bounded
 * solution and a huge inverse instead of a failure. A matrix that is indefinite by more than
 * rounding is refused.
 */
public final class Cholesky {
  private static final double LEAST_RIDGE = 1e-12;

  /** The most that rounding can have taken from a semidefinite matrix, as a fraction of it. */
  private static final double ROUNDING = 1e-8;

  /** From this many right-hand sides on, our substitution is faster than EJML's. */
  private static final int MANY_COLUMNS = 16;

  /** From this size on, our factorisation is faster than EJML's. */
  private static final int LARGE = 128;

  /** So many rows are updated together, while the finished rows pass through the cache once. */
  private static final int PANEL = 16;

  /** The factor of A after scaling it to a unit diagonal. */
  private final ZMatrixRMaj factor;

  /** That scaling: one over the root of each diagonal entry of A, or 0 for a row of zeros. */
  private final double[] norms;

  private Cholesky(ZMatrixRMaj factor, double[] norms) {
    this.factor = factor;
    this.norms = norms;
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
      if (size == 0 || (size < LARGE ? decomposeByEjml(work) : decomposeByRows(work))) {
        return Optional.of(new Cholesky(work, norms));
      }
    }
    return Optional.empty();
  }

  /** Overwrites a matrix with L, and returns whether it was positive definite. */
  static boolean decomposeByEjml(ZMatrixRMaj a) {
    return DecompositionFactory_ZDRM.chol(a.numRows, true).decompose(a);
  }

  /**
   * The same. Row i of the work is column n - 1 - i of L, backwards, so that every row's entries
   * begin at 0.
   */
  static boolean decomposeByRows(ZMatrixRMaj a) {
    int size = a.numRows;
    ComplexMatrix work = new ComplexMatrix(size, size);
    for (int i = 0; i < size; i++) {
      for (int j = 0, at = 2 * (size - 1 - i) * (size + 1) + 2 * i; j <= i; j++, at -= 2) {
        work.re(i)[j] = a.data[at];
        work.im(i)[j] = -a.data[at + 1];
      }
    }
    double[] re = new double[size];
    double[] im = new double[size];
    for (int end = size; end > 0; end -= PANEL) {
      int first = Math.max(0, end - PANEL);
      for (int done = end; done < size; done += PANEL) {
        for (int i = first; i < end; i++) {
          takeOutRows(work, i, done, done + PANEL, re, im);
        }
      }
      for (int i = end - 1; i >= first; i--) {
        takeOutRows(work, i, i + 1, end, re, im);
        if (!(work.re(i)[i] > 0)) {
          return false;
        }
        work.im(i)[i] = 0;
        scaleRow(work, i, 1 / Math.sqrt(work.re(i)[i]));
      }
    }
    Arrays.fill(a.data, 0);
    for (int i = 0; i < size; i++) {
      for (int j = 0; j <= i; j++) {
        a.set(size - 1 - j, size - 1 - i, work.re(i)[j], work.im(i)[j]);
      }
    }
    return true;
  }

  private static void takeOutRows(
      ComplexMatrix work, int row, int first, int end, double[] re, double[] im) {
    for (int k = first; k < end; k++) {
      re[k] = -work.re(k)[row];
      im[k] = work.im(k)[row];
    }
    RowKernels.addRows(work, row, row + 1, re, im, work, first, end);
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

  /** L^-1 B, whose Gram matrix is B^H A^-1 B. */
  public ComplexMatrix whiten(ComplexMatrix b) {
    return b.columns() < MANY_COLUMNS ? byColumns(b, false) : forwardByRows(b);
  }

  /** A^-1 B. */
  public ComplexMatrix solve(ComplexMatrix b) {
    return b.columns() < MANY_COLUMNS ? byColumns(b, true) : solveByRows(b);
  }

  /** Solves A x = b for each row b of {@code rows}, and gives each x as a row. */
  public ComplexMatrix solveRows(ComplexMatrix rows) {
    return solve(rows.transpose()).transpose();
  }

  /** L^-1; the squared norms of its columns are the diagonal of A^-1. */
  public ComplexMatrix inverseFactor() {
    ComplexMatrix x = new ComplexMatrix(norms.length, norms.length);
    for (int i = 0; i < norms.length; i++) {
      x.re(i)[i] = 1;
    }
    return forward(x, true);
  }

  /** EJML's forward substitution, and its back substitution if asked, one column at a time. */
  ComplexMatrix byColumns(ComplexMatrix b, boolean alsoBack) {
    int size = norms.length;
    ComplexMatrix x = new ComplexMatrix(size, b.columns());
    double[] column = new double[2 * size];
    for (int j = 0; j < b.columns(); j++) {
      for (int i = 0; i < size; i++) {
        column[2 * i] = norms[i] * b.re(i)[j];
        column[2 * i + 1] = norms[i] * b.im(i)[j];
      }
      TriangularSolver_ZDRM.solveL_diagReal(factor.data, column, size);
      if (alsoBack) {
        TriangularSolver_ZDRM.solveConjTranL_diagReal(factor.data, column, size);
      }
      for (int i = 0; i < size; i++) {
        double scale = alsoBack ? norms[i] : 1;
        x.re(i)[j] = scale * column[2 * i];
        x.im(i)[j] = scale * column[2 * i + 1];
      }
    }
    return x;
  }

  ComplexMatrix forwardByRows(ComplexMatrix b) {
    return forward(b.copy(), false);
  }

  ComplexMatrix solveByRows(ComplexMatrix b) {
    ComplexMatrix x = forwardByRows(b);
    int size = norms.length;
    double[] re = new double[size];
    double[] im = new double[size];
    for (int i = size - 1; i >= 0; i--) {
      for (int k = i + 1; k < size; k++) {
        re[k] = -factor.getReal(k, i);
        im[k] = factor.getImag(k, i);
      }
      RowKernels.addRows(x, i, x.columns(), re, im, x, i + 1, size);
      scaleRow(x, i, 1 / factor.getReal(i, i));
    }
    for (int i = 0; i < size; i++) {
      scaleRow(x, i, norms[i]);
    }
    return x;
  }

  /** Overwrites X with L^-1 X. If X is lower triangular, its zeros are skipped. */
  private ComplexMatrix forward(ComplexMatrix x, boolean triangular) {
    double[] re = new double[norms.length];
    double[] im = new double[norms.length];
    for (int i = 0; i < norms.length; i++) {
      double inverse = 1 / factor.getReal(i, i);
      for (int k = 0; k < i; k++) {
        re[k] = -inverse * factor.getReal(i, k);
        im[k] = -inverse * factor.getImag(i, k);
      }
      scaleRow(x, i, norms[i] * inverse);
      RowKernels.addRows(x, i, triangular ? i : x.columns(), re, im, x, 0, i);
    }
    return x;
  }

  private static void scaleRow(ComplexMatrix x, int row, double scale) {
    double[] re = x.re(row);
    double[] im = x.im(row);
    for (int j = 0; j < re.length; j++) {
      re[j] *= scale;
      im[j] *= scale;
    }
  }
}
