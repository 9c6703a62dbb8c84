package dev.mislab.math;

import java.util.Arrays;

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
    re = new double[rows][columns];
    im = new double[rows][columns];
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

  public ComplexMatrix copy() {
    ComplexMatrix copy = new ComplexMatrix(rows(), columns);
    for (int row = 0; row < re.length; row++) {
      System.arraycopy(re[row], 0, copy.re[row], 0, columns);
      System.arraycopy(im[row], 0, copy.im[row], 0, columns);
    }
    return copy;
  }

  /** The given rows, counted from 0, in the given order. */
  public ComplexMatrix selectRows(int[] rows) {
    return of(rows.length, columns, (row, column) -> get(rows[row], column));
  }

  public ComplexMatrix transpose() {
    return flipped(1);
  }

  public ComplexMatrix conjugate() {
    ComplexMatrix conjugate = copy();
    for (double[] row : conjugate.im) {
      Arrays.setAll(row, column -> -row[column]);
    }
    return conjugate;
  }

  /** The conjugate transpose. */
  public ComplexMatrix adjoint() {
    return flipped(-1);
  }

  private ComplexMatrix flipped(double imaginarySign) {
    ComplexMatrix flipped = new ComplexMatrix(/* rows= */ columns, /* columns= */ rows());
    for (int row = 0; row < re.length; row++) {
      for (int column = 0; column < columns; column++) {
        flipped.re[column][row] = re[row][column];
        flipped.im[column][row] = imaginarySign * im[row][column];
      }
    }
    return flipped;
  }

  public void add(int row, int column, Complex value) {
    re[row][column] += value.re();
    im[row][column] += value.im();
  }

  /** The squared norm of each column. */
  public double[] columnEnergies() {
    double[] sums = new double[columns];
    for (int row = 0; row < re.length; row++) {
      for (int column = 0; column < columns; column++) {
        sums[column] += re[row][column] * re[row][column] + im[row][column] * im[row][column];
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
