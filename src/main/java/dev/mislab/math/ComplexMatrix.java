package dev.mislab.math;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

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

  /** Gives a new value for an entry. */
  @FunctionalInterface
  public interface Change {
    Complex of(int row, int column, Complex value);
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

  public static ComplexMatrix ones(int rows, int columns) {
    ComplexMatrix ones = new ComplexMatrix(rows, columns);
    Arrays.stream(ones.re).forEach(row -> Arrays.fill(row, 1));
    return ones;
  }

  /** Matrices of one width, each below the last. It shares their storage. */
  public static ComplexMatrix stacked(List<ComplexMatrix> parts) {
    return new ComplexMatrix(
        parts.get(0).columns,
        parts.stream().flatMap(part -> Arrays.stream(part.re)).toArray(double[][]::new),
        parts.stream().flatMap(part -> Arrays.stream(part.im)).toArray(double[][]::new));
  }

  /** Matrices of one shape, each to the right of the last. */
  public static ComplexMatrix sideBySide(List<ComplexMatrix> parts) {
    int width = parts.get(0).columns;
    ComplexMatrix joined = new ComplexMatrix(parts.get(0).rows(), parts.size() * width);
    for (int i = 0; i < parts.size(); i++) {
      for (int row = 0; row < joined.rows(); row++) {
        System.arraycopy(parts.get(i).re[row], 0, joined.re[row], i * width, width);
        System.arraycopy(parts.get(i).im[row], 0, joined.im[row], i * width, width);
      }
    }
    return joined;
  }

  /** The reverse of {@link #sideBySide}. */
  public List<ComplexMatrix> blocks(int count) {
    int width = columns / count;
    return IntStream.range(0, count).mapToObj(i -> columns(i * width, width)).toList();
  }

  /** A copy of so many columns. */
  public ComplexMatrix columns(int first, int count) {
    ComplexMatrix part = new ComplexMatrix(count, re.clone(), im.clone());
    for (int row = 0; row < re.length; row++) {
      part.re[row] = Arrays.copyOfRange(re[row], first, first + count);
      part.im[row] = Arrays.copyOfRange(im[row], first, first + count);
    }
    return part;
  }

  /** A matrix of the same shape, with each entry changed. */
  public ComplexMatrix map(Change change) {
    return of(rows(), columns, (row, column) -> change.of(row, column, get(row, column)));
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
    return columns(0, columns);
  }

  /** The given rows, counted from 0, in the given order. */
  public ComplexMatrix selectRows(int[] rows) {
    return viewOfRows(rows, rows.length).copy();
  }

  /** The first {@code count} of the given rows: the storage itself, not a copy. */
  public ComplexMatrix viewOfRows(int[] rows, int count) {
    ComplexMatrix view = new ComplexMatrix(columns, new double[count][], new double[count][]);
    for (int row = 0; row < count; row++) {
      view.re[row] = re[rows[row]];
      view.im[row] = im[rows[row]];
    }
    return view;
  }

  public ComplexMatrix selectColumns(int[] chosen) {
    return transpose().viewOfRows(chosen, chosen.length).transpose();
  }

  public List<Complex> row(int row) {
    return IntStream.range(0, columns).mapToObj(column -> get(row, column)).toList();
  }

  public void clearRow(int row) {
    Arrays.fill(re[row], 0);
    Arrays.fill(im[row], 0);
  }

  public Complex rowSum(int row) {
    double real = 0;
    double imaginary = 0;
    for (int column = 0; column < columns; column++) {
      real += re[row][column];
      imaginary += im[row][column];
    }
    return new Complex(real, imaginary);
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
    return Products.plus(this, -1, other).energy();
  }
}
