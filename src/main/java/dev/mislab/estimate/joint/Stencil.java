package dev.mislab.estimate.joint;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import java.util.List;

/** An M x M matrix whose entries depend only on the offset between two elements of a grid. */
public final class Stencil {
  private final GridSize grid;
  private final int reach;
  private final ComplexMatrix matrix;

  /** The taps run row by row over the offsets of up to {@code reach} elements each way. */
  public Stencil(GridSize grid, int reach, List<Complex> taps) {
    this(grid, reach, new ComplexMatrix(grid.count(), grid.count()));
    for (int m = 0; m < grid.count(); m++) {
      for (int tap = 0; tap < taps.size(); tap++) {
        int other = neighbour(grid, reach, m, tap);
        if (other >= 0) {
          matrix.set(m, other, taps.get(tap));
        }
      }
    }
  }

  private Stencil(GridSize grid, int reach, ComplexMatrix matrix) {
    this.grid = grid;
    this.reach = reach;
    this.matrix = matrix;
  }

  /** The element at a tap's offset from another, or -1 off the edge. */
  public static int neighbour(GridSize grid, int reach, int element, int tap) {
    int row = element / grid.columns() + tap / (2 * reach + 1) - reach;
    int column = element % grid.columns() + tap % (2 * reach + 1) - reach;
    boolean inside = row >= 0 && row < grid.rows() && column >= 0 && column < grid.columns();
    return inside ? row * grid.columns() + column : -1;
  }

  Stencil transpose() {
    return new Stencil(grid, reach, matrix.transpose());
  }

  /** The product with an M x n matrix. */
  ComplexMatrix times(ComplexMatrix waves) {
    ComplexMatrix product = new ComplexMatrix(waves.rows(), waves.columns());
    int width = grid.columns();
    for (int m = 0; m < product.rows(); m++) {
      int first = Math.max(0, m % width - reach);
      int end = Math.min(width, m % width + reach + 1);
      int lastRow = Math.min(grid.rows() - 1, m / width + reach);
      for (int row = Math.max(0, m / width - reach); row <= lastRow; row++) {
        Products.addRows(product, m, matrix, waves, row * width + first, row * width + end);
      }
    }
    return product;
  }
}
