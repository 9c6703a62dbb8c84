package dev.mislab.math;

/**
 * A dense complex matrix. Real and imaginary parts are separate, with one array a row, because the
 * JIT only vectorises loops that index all their arrays alike.
 */
public final class ComplexMatrix {
  /** Gives the entry at a row and column, counted from 0. */
  @FunctionalInterface
  public interface Entries {
    Complex at(int row, int column);
  }

  private final int columns;
  private final double[][] re;
  private final double[][] im;

  /** A matrix of zeros. */
  public ComplexMatrix(int rows, int columns) {
    this.columns = columns;
    re = new double[rows][];
    im = new double[rows][];
    // The JIT allocates single arrays inline, and calls the runtime for a whole table.
    for (int row = 0; row < rows; row++) {
      re[row] = new double[columns];
      im[row] = new double[columns];
    }
  }

  private ComplexMatrix(int columns, double[][] re, double[][] im) {
    this.columns = columns;
    this.re = re;
    this.im = im;
  }

  /** A matrix filled row by row. */
  public static ComplexMatrix of(int rows, int columns, Entries entries) {
    ComplexMatrix matrix = new ComplexMatrix(rows, columns);
    for (int row = 0; row < rows; row++) {
      for (int column = 0; column < columns; column++) {
        matrix.set(row, column, entries.at(row, column));
      }
    }
    return matrix;
  }

  public int rows() {
    return re.length;
  }

  public int columns() {
    return columns;
  }

  public Complex get(int row, int column) {
    return new Complex(re[row][column], im[row][column]);
  }

  public void set(int row, int column, Complex value) {
    re[row][column] = value.re();
    im[row][column] = value.im();
  }

  /** The real parts of a row: the storage itself, not a copy. */
  public double[] re(int row) {
    return re[row];
  }

  /** The imaginary parts of a row: the storage itself, not a copy. */
  public double[] im(int row) {
    return im[row];
  }

  double[][] realRows() {
    return re;
  }

  double[][] imaginaryRows() {
    return im;
  }

  public ComplexMatrix copy() {
    ComplexMatrix copy = new ComplexMatrix(columns, re.clone(), im.clone());
    for (int row = 0; row < re.length; row++) {
      copy.re[row] = re[row].clone();
      copy.im[row] = im[row].clone();
    }
    return copy;
  }

  /** The given rows, counted from 0, in the given order. */
  public ComplexMatrix selectRows(int[] rows) {
    ComplexMatrix chosen =
        new ComplexMatrix(columns, new double[rows.length][], new double[rows.length][]);
    for (int row = 0; row < rows.length; row++) {
      chosen.re[row] = re[rows[row]].clone();
      chosen.im[row] = im[rows[row]].clone();
    }
    return chosen;
  }

  public ComplexMatrix transpose() {
    return flipped(1);
  }

  public ComplexMatrix conjugate() {
    ComplexMatrix conjugate = copy();
    for (double[] row : conjugate.im) {
      for (int column = 0; column < row.length; column++) {
        row[column] = -row[column];
      }
    }
    return conjugate;
  }

  /** The conjugate transpose. */
  public ComplexMatrix adjoint() {
    return flipped(-1);
  }

  private ComplexMatrix flipped(double imaginarySign) {
    ComplexMatrix flipped = new ComplexMatrix(/* rows= */ columns, /* columns= */ rows());
    flip(re, 1, flipped.re);
    flip(im, imaginarySign, flipped.im);
    return flipped;
  }

  /** Takes four rows at a time, so that each row of the result is looked up less often. */
  private static void flip(double[][] from, double sign, double[][] to) {
    int row = 0;
    for (; row + 4 <= from.length; row += 4) {
      double[] a = from[row];
      double[] b = from[row + 1];
      double[] c = from[row + 2];
      double[] d = from[row + 3];
      for (int column = 0; column < to.length; column++) {
        double[] out = to[column];
        out[row] = sign * a[column];
        out[row + 1] = sign * b[column];
        out[row + 2] = sign * c[column];
        out[row + 3] = sign * d[column];
      }
    }
    for (; row < from.length; row++) {
      for (int column = 0; column < to.length; column++) {
        to[column][row] = sign * from[row][column];
      }
    }
  }

  public void add(int row, int column, Complex value) {
    re[row][column] += value.re();
    im[row][column] += value.im();
  }

  /** The squared norm of each column. */
  public double[] columnEnergies() {
    double[] sums = new double[columns];
    for (int row = 0; row < re.length; row++) {
      double[] real = re[row];
      double[] imaginary = im[row];
      for (int column = 0; column < sums.length; column++) {
        sums[column] += real[column] * real[column] + imaginary[column] * imaginary[column];
      }
    }
    return sums;
  }

  /** The squared Frobenius norm. */
  public double energy() {
    double sum = 0;
    for (int row = 0; row < re.length; row++) {
      for (int column = 0; column < columns; column++) {
        sum += re[row][column] * re[row][column] + im[row][column] * im[row][column];
      }
    }
    return sum;
  }

  /** The squared Frobenius norm of the difference from a matrix of the same shape. */
  public double distanceSquared(ComplexMatrix other) {
    if (other.rows() != rows() || other.columns != columns) {
      throw new IllegalArgumentException("the matrices differ in shape");
    }
    double sum = 0;
    for (int row = 0; row < re.length; row++) {
      for (int column = 0; column < columns; column++) {
        sum += get(row, column).minus(other.get(row, column)).power();
      }
    }
    return sum;
  }
}
