package dev.mislab.estimate.model;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import java.util.Arrays;

/**
 * The two faces of MS1, between which a wave bounces, passing the phase shifters P each way. A face
 * couples two elements by their offset alone, so it is a square of taps with offset 0 in the
 * middle.
 *
 * @param near the face that the wave enters by
 * @param far the face that it leaves by
 */
public record Reflections(GridSize grid, ComplexMatrix near, ComplexMatrix far) {
  /** Enough for a loop gain of 0.998. A usual surface needs about six. */
  private static final int MOST_BOUNCES = 5000;

  private static final double RUNAWAY = 100;

  /** The element so many rows down and columns across from another, or -1 off the edge. */
  public static int neighbour(GridSize grid, int element, int down, int across) {
    int row = element / grid.columns() + down;
    int column = element % grid.columns() + across;
    boolean inside = row >= 0 && row < grid.rows() && column >= 0 && column < grid.columns();
    return inside ? row * grid.columns() + column : -1;
  }

  /** The conjugate of the surface as a wave from the receiver's side meets it. */
  Reflections adjoint() {
    return new Reflections(grid, adjoint(far), adjoint(near));
  }

  private static ComplexMatrix adjoint(ComplexMatrix face) {
    int last = face.rows() - 1;
    return face.map((i, j, unused) -> face.get(last - i, last - j).conjugate());
  }

  /**
   * Solves x = source + P near P far x. It is NaN if the bounces grow, as no passive ones do.
   *
   * @param negligible a bounce with less than this part of the source's energy ends the sum
   */
  ComplexMatrix bounced(ComplexMatrix c, ComplexMatrix source, double negligible) {
    ComplexMatrix sum = source.copy();
    ComplexMatrix bounce = source.copy();
    ComplexMatrix returned = new ComplexMatrix(c.rows(), c.columns());
    double first = source.energy();
    double energy = first;
    for (int count = 0; count < MOST_BOUNCES && energy <= RUNAWAY * first; count++) {
      pass(far, bounce, c, returned);
      pass(near, returned, c, bounce);
      Products.add(sum, 1, bounce);
      energy = Arrays.stream(bounce.columnEnergies()).sum();
      if (energy <= negligible * first) {
        return sum;
      }
    }
    return Products.times(Double.NaN, sum);
  }

  /** What a face sends back of M x n waves. */
  ComplexMatrix reflected(ComplexMatrix face, ComplexMatrix waves) {
    ComplexMatrix product = new ComplexMatrix(waves.rows(), waves.columns());
    for (int m = 0; m < product.rows(); m++) {
      addReflected(face, waves, m, product, m);
    }
    return product;
  }

  /** Overwrites {@code out} with the waves after a face and then the phase shifters. */
  private void pass(ComplexMatrix face, ComplexMatrix waves, ComplexMatrix c, ComplexMatrix out) {
    ComplexMatrix row = new ComplexMatrix(1, waves.columns());
    for (int m = 0; m < out.rows(); m++) {
      row.clearRow(0);
      addReflected(face, waves, m, row, 0);
      out.clearRow(m);
      Products.addRowProduct(out, m, c, m, row, 0);
    }
  }

  private void addReflected(
      ComplexMatrix face, ComplexMatrix waves, int element, ComplexMatrix out, int outRow) {
    int width = face.rows();
    int[] rows = new int[width * width];
    double[] re = new double[rows.length];
    double[] im = new double[rows.length];
    int count = 0;
    for (int i = 0; i < width; i++) {
      for (int j = 0; j < width; j++) {
        rows[count] = neighbour(grid, element, i - width / 2, j - width / 2);
        re[count] = face.re(i)[j];
        im[count] = face.im(i)[j];
        count += rows[count] < 0 ? 0 : 1;
      }
    }
    Products.addRows(out, outRow, re, im, waves.viewOfRows(rows, count));
  }
}
