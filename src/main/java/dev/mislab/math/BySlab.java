package dev.mislab.math;

import java.util.Arrays;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * A matrix for each slab, which is the part of Y that one position gave. When all slabs share one
 * matrix, as they share C in the paper's protocol, it is stored and worked on only once.
 */
public record BySlab(List<ComplexMatrix> matrices) {
  public static BySlab shared(ComplexMatrix matrix) {
    return new BySlab(List.of(matrix));
  }

  public boolean isShared() {
    return matrices.size() == 1;
  }

  public ComplexMatrix at(int slab) {
    return matrices.get(isShared() ? 0 : slab);
  }

  public BySlab map(UnaryOperator<ComplexMatrix> change) {
    return new BySlab(matrices.stream().map(change).toList());
  }

  /** The given slabs, in the given order. */
  public BySlab select(int[] slabs) {
    return isShared() ? this : new BySlab(Arrays.stream(slabs).mapToObj(matrices::get).toList());
  }

  /** The squared norm of each column, as a mean over the slabs. */
  public double[] columnEnergies() {
    double[] mean = new double[at(0).columns()];
    for (ComplexMatrix matrix : matrices) {
      double[] energies = matrix.columnEnergies();
      Arrays.setAll(mean, m -> mean[m] + energies[m] / matrices.size());
    }
    return mean;
  }

  /**
   * Applies an operation to each slab's matrix and that slab's row of {@code rows}. The operation
   * must treat rows independently, because a shared matrix gets them all at once.
   */
  public ComplexMatrix withRows(ComplexMatrix rows, BinaryOperator<ComplexMatrix> operation) {
    if (isShared()) {
      return operation.apply(at(0), rows);
    }
    List<ComplexMatrix> results =
        IntStream.range(0, rows.rows())
            .mapToObj(u -> operation.apply(at(u), rows.selectRows(new int[] {u})))
            .toList();
    return ComplexMatrix.stacked(results);
  }

  /** Multiplies each slab's block of columns by that slab's matrix, from the left. */
  public ComplexMatrix timesBlocks(ComplexMatrix blocks) {
    if (isShared()) {
      return Products.times(at(0), blocks);
    }
    // The blocks are narrow, and products are fastest along long rows, so they are transposed.
    List<ComplexMatrix> parts = blocks.blocks(matrices.size());
    return ComplexMatrix.sideBySide(
        IntStream.range(0, parts.size())
            .mapToObj(u -> Products.times(parts.get(u).transpose(), at(u).transpose()).transpose())
            .toList());
  }

  /**
   * The Gram matrix of the columns of all slabs together, if these are the slabs' own Gram matrices
   * and each slab's columns are scaled by its row of {@code gains}.
   */
  public ComplexMatrix sumWithGains(ComplexMatrix gains, int[] slabs) {
    if (isShared()) {
      return Products.elementwise(at(0), Products.gram(gains.selectRows(slabs)));
    }
    ComplexMatrix sum = new ComplexMatrix(gains.columns(), gains.columns());
    ComplexMatrix outerRow = new ComplexMatrix(1, gains.columns());
    for (int m = 0; m < sum.rows(); m++) {
      for (int u : slabs) {
        outerRow.clearRow(0);
        Products.addRow(outerRow, 0, gains.get(u, m).conjugate(), gains, u);
        Products.addRowProduct(sum, m, at(u), m, outerRow, 0);
      }
    }
    return sum;
  }
}
