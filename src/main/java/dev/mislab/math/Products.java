package dev.mislab.math;

import static dev.mislab.math.RowKernels.addScaled;

import java.util.List;
import java.util.function.IntFunction;

/** Products and sums of complex matrices. */
public final class Products {
  /** So many entries of the right-hand factor stay in the second-level cache while in use. */
  private static final int CACHED_ENTRIES = 16_384;

  private Products() {}

  /** The matrix product. It is fastest when the rows of {@code b} are long. */
  public static ComplexMatrix times(ComplexMatrix a, ComplexMatrix b) {
    if (a.columns() != b.rows()) {
      throw new IllegalArgumentException("the inner sizes differ");
    }
    if (GaussProduct.pays(a, b)) {
      return GaussProduct.of(a, b);
    }
    ComplexMatrix sum = new ComplexMatrix(a.rows(), b.columns());
    addProduct(sum, a, b);
    return sum;
  }

  public static ComplexMatrix times(double factor, ComplexMatrix a) {
    ComplexMatrix scaled = new ComplexMatrix(a.rows(), a.columns());
    add(scaled, factor, a);
    return scaled;
  }

  /** Adds the matrix product of {@code a} and {@code b} to {@code product}, in place. */
  public static void addProduct(ComplexMatrix product, ComplexMatrix a, ComplexMatrix b) {
    addProduct(product, a, b, false);
  }

  private static void addProduct(
      ComplexMatrix product, ComplexMatrix a, ComplexMatrix b, boolean lower) {
    if (a.columns() != b.rows()) {
      throw new IllegalArgumentException("the inner sizes differ");
    }
    int block = 2 * Math.max(2, CACHED_ENTRIES / 2 / Math.max(1, b.columns()));
    for (int first = 0; first < b.rows(); first += block) {
      int end = Math.min(b.rows(), first + block);
      for (int row = 0; row < a.rows(); row++) {
        RowKernels.addRows(
            product, row, lower ? row + 1 : b.columns(), a.re(row), a.im(row), b, first, end);
      }
    }
  }

  /** The Gram matrix A^H A of the columns. */
  public static ComplexMatrix gram(ComplexMatrix a) {
    ComplexMatrix gram = new ComplexMatrix(a.columns(), a.columns());
    addLowerProduct(gram, a.adjoint(), a);
    return mirrored(gram, -1);
  }

  /** Like {@link #addProduct} for a square product, but only on and below its diagonal. */
  public static void addLowerProduct(ComplexMatrix product, ComplexMatrix a, ComplexMatrix b) {
    addProduct(product, a, b, true);
  }

  /**
   * Fills the upper triangle from the lower, in place: Hermitian for a sign of -1, and symmetric
   * for 1.
   */
  public static ComplexMatrix mirrored(ComplexMatrix lower, int imaginarySign) {
    for (int row = 0; row < lower.rows(); row++) {
      double[] re = lower.re(row);
      double[] im = lower.im(row);
      im[row] = imaginarySign < 0 ? 0 : im[row];
      for (int column = 0; column < row; column++) {
        lower.re(column)[row] = re[column];
        lower.im(column)[row] = imaginarySign * im[column];
      }
    }
    return lower;
  }

  /** The product entry by entry. */
  public static ComplexMatrix elementwise(ComplexMatrix a, ComplexMatrix b) {
    ComplexMatrix product = new ComplexMatrix(a.rows(), a.columns());
    for (int row = 0; row < a.rows(); row++) {
      addRowProduct(product, row, a, row, b, row);
    }
    return product;
  }

  /** Each row times its own factor. */
  public static ComplexMatrix scaledRows(ComplexMatrix a, IntFunction<Complex> factor) {
    ComplexMatrix scaled = new ComplexMatrix(a.rows(), a.columns());
    for (int row = 0; row < a.rows(); row++) {
      addRow(scaled, row, factor.apply(row), a, row);
    }
    return scaled;
  }

  /** The column-wise Kronecker product; the row of {@code b} varies fastest. */
  public static ComplexMatrix khatriRao(ComplexMatrix a, ComplexMatrix b) {
    ComplexMatrix product = new ComplexMatrix(a.rows() * b.rows(), a.columns());
    for (int row = 0; row < product.rows(); row++) {
      addRowProduct(product, row, a, row / b.rows(), b, row % b.rows());
    }
    return product;
  }

  /** The row-wise Kronecker product; the column of {@code b} varies fastest. */
  public static ComplexMatrix faceSplitting(ComplexMatrix a, ComplexMatrix b) {
    ComplexMatrix product = new ComplexMatrix(a.rows(), a.columns() * b.columns());
    for (int row = 0; row < a.rows(); row++) {
      double[] re = product.re(row);
      double[] im = product.im(row);
      double[] bRe = b.re(row);
      double[] bIm = b.im(row);
      for (int j = 0; j < a.columns(); j++) {
        double aRe = a.re(row)[j];
        double aIm = a.im(row)[j];
        for (int k = 0, first = j * bRe.length; k < bRe.length; k++) {
          re[first + k] = aRe * bRe[k] - aIm * bIm[k];
          im[first + k] = aRe * bIm[k] + aIm * bRe[k];
        }
      }
    }
    return product;
  }

  /** The sum {@code a + factor * b}. */
  public static ComplexMatrix plus(ComplexMatrix a, double factor, ComplexMatrix b) {
    ComplexMatrix sum = a.copy();
    add(sum, factor, b);
    return sum;
  }

  /** Adds {@code factor * b} to {@code sum}, in place. */
  public static void add(ComplexMatrix sum, double factor, ComplexMatrix b) {
    for (int row = 0; row < sum.rows(); row++) {
      addScaled(sum.re(row), factor, b.re(row));
      addScaled(sum.im(row), factor, b.im(row));
    }
  }

  /** The sum of conj(a) b over each column, as one row. */
  public static ComplexMatrix columnInners(ComplexMatrix a, ComplexMatrix b) {
    ComplexMatrix sums = new ComplexMatrix(1, a.columns());
    for (int row = 0; row < a.rows(); row++) {
      addTwo(sums.re(0), a.re(row), b.re(row), 1, a.im(row), b.im(row));
      addTwo(sums.im(0), a.re(row), b.im(row), -1, a.im(row), b.re(row));
    }
    return sums;
  }

  /** The sum of conj(a) b over all entries. */
  public static Complex inner(ComplexMatrix a, ComplexMatrix b) {
    Complex sum = Complex.ZERO;
    for (int row = 0; row < a.rows(); row++) {
      sum = sum.plus(inner(a, b, row));
    }
    return sum;
  }

  /** The sum of conj(a) b over one row. */
  public static Complex inner(ComplexMatrix a, ComplexMatrix b, int row) {
    return inner(a, row, b, row);
  }

  /** The sum of conj(a) b over a row of each. */
  public static Complex inner(ComplexMatrix a, int aRow, ComplexMatrix b, int bRow) {
    double[] aRe = a.re(aRow);
    double[] aIm = a.im(aRow);
    double[] bRe = b.re(bRow);
    double[] bIm = b.im(bRow);
    double re = 0;
    double im = 0;
    for (int i = 0; i < aRe.length; i++) {
      re += aRe[i] * bRe[i] + aIm[i] * bIm[i];
      im += aRe[i] * bIm[i] - aIm[i] * bRe[i];
    }
    return new Complex(re, im);
  }

  /** The sum of one or more matrices of one shape. */
  public static ComplexMatrix sum(List<ComplexMatrix> all) {
    return all.stream().reduce((a, b) -> plus(a, 1, b)).orElseThrow();
  }

  /** {@code a} at the common phase that brings it nearest to {@code reference}. */
  public static ComplexMatrix turnedOnto(ComplexMatrix a, ComplexMatrix reference) {
    Complex turn = Complex.polar(1, inner(a, reference).phaseRad());
    return scaledRows(a, row -> turn);
  }

  /** The mean of the rows, as a matrix of one row. */
  public static ComplexMatrix meanRow(ComplexMatrix a) {
    ComplexMatrix mean = new ComplexMatrix(1, a.columns());
    for (int row = 0; row < a.rows(); row++) {
      addScaled(mean.re(0), 1.0 / a.rows(), a.re(row));
      addScaled(mean.im(0), 1.0 / a.rows(), a.im(row));
    }
    return mean;
  }

  /** Each row less the mean of the rows. */
  public static ComplexMatrix lessMeanRow(ComplexMatrix a) {
    return plusRow(a, -1, meanRow(a));
  }

  /** Each row of {@code a} plus {@code factor} times the one row of {@code single}. */
  public static ComplexMatrix plusRow(ComplexMatrix a, double factor, ComplexMatrix single) {
    ComplexMatrix sum = a.copy();
    for (int row = 0; row < a.rows(); row++) {
      addScaled(sum.re(row), factor, single.re(0));
      addScaled(sum.im(row), factor, single.im(0));
    }
    return sum;
  }

  /** Adds {@code factor} times a row of {@code source} to a row of {@code out}, in place. */
  public static void addRow(
      ComplexMatrix out, int outRow, Complex factor, ComplexMatrix source, int sourceRow) {
    addScaled(out.re(outRow), factor.re(), source.re(sourceRow));
    addScaled(out.im(outRow), factor.re(), source.im(sourceRow));
    if (factor.im() != 0) {
      addScaled(out.re(outRow), -factor.im(), source.im(sourceRow));
      addScaled(out.im(outRow), factor.im(), source.re(sourceRow));
    }
  }

  /** Adds the rows of {@code source}, each times its weight, to a row of {@code out}, in place. */
  public static void addRows(
      ComplexMatrix out, int row, double[] weightRe, double[] weightIm, ComplexMatrix source) {
    RowKernels.addRows(out, row, out.columns(), weightRe, weightIm, source, 0, source.rows());
  }

  /** Adds the entrywise product of a row of {@code a} and a row of {@code b} to a row, in place. */
  public static void addRowProduct(
      ComplexMatrix out, int outRow, ComplexMatrix a, int aRow, ComplexMatrix b, int bRow) {
    addTwo(out.re(outRow), a.re(aRow), b.re(bRow), -1, a.im(aRow), b.im(bRow));
    addTwo(out.im(outRow), a.re(aRow), b.im(bRow), 1, a.im(aRow), b.re(bRow));
  }

  private static void addTwo(
      double[] out, double[] w, double[] x, double sign, double[] y, double[] z) {
    for (int i = 0; i < out.length; i++) {
      out[i] += w[i] * x[i] + sign * y[i] * z[i];
    }
  }
}
