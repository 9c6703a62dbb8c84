package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What one face of MS1 sends back. Two elements couple by their offset alone, and by way of MS2's
 * ports where those stand.
 *
 * @param taps a square with offset 0 in the middle
 * @param toPorts N x M
 * @param fromPorts M x N
 */
public record Face(
    GridSize grid, ComplexMatrix taps, ComplexMatrix toPorts, ComplexMatrix fromPorts) {
  public Face(GridSize grid, ComplexMatrix taps) {
    this(grid, taps, new ComplexMatrix(0, grid.count()), new ComplexMatrix(grid.count(), 0));
  }

  /** The element so many rows down and columns across from another, or -1 off the edge. */
  public static int neighbour(GridSize grid, int element, int down, int across) {
    int row = element / grid.columns() + down;
    int column = element % grid.columns() + across;
    boolean inside = row >= 0 && row < grid.rows() && column >= 0 && column < grid.columns();
    return inside ? row * grid.columns() + column : -1;
  }

  /** A square of taps cut to another reach, or padded with zeros. */
  public static ComplexMatrix resized(ComplexMatrix taps, int reach) {
    int own = taps.rows() / 2;
    return ComplexMatrix.of(
        2 * reach + 1,
        2 * reach + 1,
        (i, j) ->
            Math.max(Math.abs(i - reach), Math.abs(j - reach)) > own
                ? Complex.ZERO
                : taps.get(i - reach + own, j - reach + own));
  }

  /** Whether no wave can come back stronger, whatever its phases. */
  boolean isSurelyPassive() {
    return toPorts.rows() == 0
        && IntStream.range(0, taps.rows())
                .mapToObj(taps::row)
                .flatMap(List::stream)
                .mapToDouble(Complex::magnitude)
                .sum()
            <= 1;
  }

  public Face adjoint() {
    int last = taps.rows() - 1;
    return new Face(
        grid,
        taps.map((i, j, unused) -> taps.get(last - i, last - j).conjugate()),
        fromPorts.adjoint(),
        toPorts.adjoint());
  }

  /** What comes back of M x n waves. */
  public ComplexMatrix reflected(ComplexMatrix waves) {
    ComplexMatrix back = new ComplexMatrix(waves.rows(), waves.columns());
    reflect(waves, back);
    return back;
  }

  /** The same, written over {@code back}. */
  void reflect(ComplexMatrix waves, ComplexMatrix back) {
    int width = taps.rows();
    int[] rows = new int[width * width];
    double[] re = new double[rows.length];
    double[] im = new double[rows.length];
    for (int m = 0; m < back.rows(); m++) {
      int count = 0;
      for (int i = 0; i < width; i++) {
        for (int j = 0; j < width; j++) {
          rows[count] = neighbour(grid, m, i - width / 2, j - width / 2);
          re[count] = taps.re(i)[j];
          im[count] = taps.im(i)[j];
          count += rows[count] < 0 ? 0 : 1;
        }
      }
      back.clearRow(m);
      Products.addRows(back, m, re, im, waves.viewOfRows(rows, count));
    }
    Products.addProduct(back, fromPorts, Products.times(toPorts, waves));
  }
}
