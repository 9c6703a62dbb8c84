package dev.mislab.math;

import java.util.Optional;

/**
 * The lower triangular factor W of a Hermitian, positive semidefinite matrix A = W^H W. It is
 * worked out from the last row to the first, so that every loop begins at column 0, as the
 * vectorised {@link RowKernels} need. {@code CholeskyBenchmark} measures it beside EJML.
 *
 * <p>The diagonal is raised by a tiny fraction of itself, so a singular matrix gives a bounded
 * solution and a huge inverse instead of a failure. A matrix that is indefinite by more than
 * rounding is refused.
 */
public final class Cholesky {
  private static final double LEAST_RIDGE = 1e-12;

  /** The most that rounding can have taken from a semidefinite matrix, as a fraction of it. */
  private static final double ROUNDING = 1e-8;

  /** From this many right-hand sides on, it is faster to solve for all of them together. */
  private static final int MANY_COLUMNS = 16;

  /** So many rows are updated together, while the finished rows pass through the cache once. */
  private static final int PANEL = 16;

  /** The factor of A after scaling it to a unit diagonal. */
  private final ComplexMatrix factor;

  /** That scaling: one over the root of each diagonal entry of A, or 0 for a row of zeros. */
  private final double[] norms;

  private Cholesky(ComplexMatrix factor, double[] norms) {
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
    return ifSemidefinite(a, ridge)
        .orElseThrow(() -> new ArithmeticException("the matrix is not positive semidefinite"));
  }

  /** Empty if the matrix is indefinite. */
  public static Optional<Cholesky> ifSemidefinite(ComplexMatrix a) {
    return ifSemidefinite(a, LEAST_RIDGE);
  }

  public static Optional<Cholesky> ifSemidefinite(ComplexMatrix a, double ridge) {
    double[] norms = new double[a.rows()];
    for (int i = 0; i < norms.length; i++) {
      norms[i] = a.re(i)[i] > Double.MIN_NORMAL ? 1 / Math.sqrt(a.re(i)[i]) : 0;
      if (norms[i] == 0 && hasEntries(a, i)) {
        return Optional.empty();
      }
    }
    for (double raise = ridge; raise <= Math.max(ridge, 2 * ROUNDING); raise *= 100) {
      ComplexMatrix work = withUnitDiagonal(a, norms, raise);
      if (decompose(work)) {
        return Optional.of(new Cholesky(work, norms));
      }
    }
    return Optional.empty();
  }

  /** Overwrites a lower triangle with W, and returns whether it was positive definite. */
  private static boolean decompose(ComplexMatrix work) {
    int size = work.rows();
    double[] re = new double[size];
    double[] im = new double[size];
    for (int end = size; end > 0; end -= PANEL) {
      int first = Math.max(0, end - PANEL);
      for (int done = end; done < size; done += PANEL) {
        for (int i = first; i < end; i++) {
          negateConjugateColumn(work, i, done, done + PANEL, re, im);
          RowKernels.addRows(work, i, i + 1, re, im, work, done, done + PANEL);
        }
      }
      for (int i = end - 1; i >= first; i--) {
        negateConjugateColumn(work, i, i + 1, end, re, im);
        RowKernels.addRows(work, i, i + 1, re, im, work, i + 1, end);
        if (!(work.re(i)[i] > 0)) {
          return false;
        }
        work.im(i)[i] = 0;
        scaleRow(work, i, i + 1, 1 / Math.sqrt(work.re(i)[i]));
      }
    }
    return true;
  }

  private static void negateConjugateColumn(
      ComplexMatrix a, int column, int first, int end, double[] re, double[] im) {
    for (int k = first; k < end; k++) {
      re[k] = -a.re(k)[column];
      im[k] = a.im(k)[column];
    }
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

  private static ComplexMatrix withUnitDiagonal(ComplexMatrix a, double[] norms, double raise) {
    ComplexMatrix scaled = new ComplexMatrix(norms.length, norms.length);
    for (int i = 0; i < norms.length; i++) {
      scale(a.re(i), norms, norms[i], scaled.re(i), i);
      scale(a.im(i), norms, norms[i], scaled.im(i), i);
      scaled.re(i)[i] = 1 + raise;
    }
    return scaled;
  }

  /** W^-H B, whose Gram matrix is B^H A^-1 B. */
  public ComplexMatrix whiten(ComplexMatrix b) {
    return substituted(b, true, false);
  }

  /** W^-1 B, which finishes a solution that {@link #whiten} began. */
  public ComplexMatrix unwhiten(ComplexMatrix b) {
    return substituted(b, false, true);
  }

  /** A^-1 B. */
  public ComplexMatrix solve(ComplexMatrix b) {
    return substituted(b, true, true);
  }

  /** Solves A x = b for each row b of {@code rows}, and gives each x as a row. */
  public ComplexMatrix solveRows(ComplexMatrix rows) {
    return rows.rows() < MANY_COLUMNS
        ? oneByOne(rows.copy(), true, true)
        : together(rows.transpose(), true, true).transpose();
  }

  private ComplexMatrix substituted(ComplexMatrix b, boolean back, boolean forward) {
    return b.columns() < MANY_COLUMNS
        ? oneByOne(b.transpose(), back, forward).transpose()
        : together(b.copy(), back, forward);
  }

  /** W^-H; the squared norms of its columns are the diagonal of A^-1. */
  public ComplexMatrix inverseFactor() {
    int size = norms.length;
    ComplexMatrix inverse = new ComplexMatrix(size, size);
    for (int i = 0; i < size; i++) {
      // Row k of the inverse ends at column k.
      for (int first = 0; first < i; first += PANEL) {
        int end = Math.min(i, first + PANEL);
        RowKernels.addRows(inverse, i, end, factor.re(i), factor.im(i), inverse, first, end);
      }
      inverse.re(i)[i] = -1;
      scaleRow(inverse, i, i + 1, -1 / factor.re(i)[i]);
    }
    for (int i = 0; i < size; i++) {
      scaleRow(inverse, i, i + 1, norms[i]);
    }
    return inverse.adjoint();
  }

  /** Overwrites the columns of X, by substitution with W^H and then with W, as asked. */
  private ComplexMatrix together(ComplexMatrix x, boolean back, boolean forward) {
    int size = norms.length;
    int width = x.columns();
    double[] re = new double[size];
    double[] im = new double[size];
    for (int i = size - 1; back && i >= 0; i--) {
      scaleRow(x, i, width, norms[i]);
      negateConjugateColumn(factor, i, i + 1, size, re, im);
      RowKernels.addRows(x, i, width, re, im, x, i + 1, size);
      scaleRow(x, i, width, 1 / factor.re(i)[i]);
    }
    // The finished rows are negated, so that the factor's own row can weight them.
    for (int i = 0; forward && i < size; i++) {
      RowKernels.addRows(x, i, width, factor.re(i), factor.im(i), x, 0, i);
      scaleRow(x, i, width, -1 / factor.re(i)[i]);
    }
    for (int i = 0; forward && i < size; i++) {
      scaleRow(x, i, width, -norms[i]);
    }
    return x;
  }

  /** The same for right-hand sides that are the rows of X. */
  private ComplexMatrix oneByOne(ComplexMatrix x, boolean back, boolean forward) {
    for (int row = 0; row < x.rows(); row++) {
      double[] re = x.re(row);
      double[] im = x.im(row);
      if (back) {
        scale(re, norms, 1, re, re.length);
        scale(im, norms, 1, im, im.length);
        substituteBack(re, im);
      }
      if (forward) {
        substituteForward(re, im);
        scale(re, norms, 1, re, re.length);
        scale(im, norms, 1, im, im.length);
      }
    }
    return x;
  }

  private void substituteBack(double[] re, double[] im) {
    for (int i = re.length - 1; i >= 0; i--) {
      double[] wRe = factor.re(i);
      double[] wIm = factor.im(i);
      double xRe = re[i] / wRe[i];
      double xIm = im[i] / wRe[i];
      for (int k = 0; k < i; k++) {
        double a = wRe[k];
        double b = wIm[k];
        re[k] -= a * xRe + b * xIm;
        im[k] -= a * xIm - b * xRe;
      }
      re[i] = xRe;
      im[i] = xIm;
    }
  }

  private void substituteForward(double[] re, double[] im) {
    for (int i = 0; i < re.length; i++) {
      double[] wRe = factor.re(i);
      double[] wIm = factor.im(i);
      double xRe = re[i];
      double xIm = im[i];
      for (int k = 0; k < i; k++) {
        xRe -= wRe[k] * re[k] - wIm[k] * im[k];
        xIm -= wRe[k] * im[k] + wIm[k] * re[k];
      }
      re[i] = xRe / wRe[i];
      im[i] = xIm / wRe[i];
    }
  }

  private static void scale(double[] from, double[] each, double all, double[] to, int length) {
    for (int j = 0; j < length; j++) {
      to[j] = from[j] * all * each[j];
    }
  }

  private static void scaleRow(ComplexMatrix x, int row, int length, double scale) {
    double[] re = x.re(row);
    double[] im = x.im(row);
    for (int j = 0; j < length; j++) {
      re[j] *= scale;
      im[j] *= scale;
    }
  }
}
