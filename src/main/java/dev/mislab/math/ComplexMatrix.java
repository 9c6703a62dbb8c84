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
    return of(rows(), columns, this::get);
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
