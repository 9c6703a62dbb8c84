package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import java.util.Arrays;

/**
 * Which MS1 element lies under each tap of a window that moves with MS2.
 *
 * @param under for each slab and tap the element, or -1 off the edge of MS1
 */
public record Window(int elements, int[][] under) {
  /** The taps are the elements of MS2. */
  public static Window of(Geometry geometry, int[] positions) {
    return widened(geometry, positions, 0);
  }

  /** The taps are MS2 and the ring of elements around it. */
  static Window withEdges(Geometry geometry, int[] positions) {
    return widened(geometry, positions, 1);
  }

  private static Window widened(Geometry geometry, int[] positions, int margin) {
    GridSize ms1 = geometry.ms1();
    int width = geometry.ms2().columns() + 2 * margin;
    int[][] under = new int[positions.length][(geometry.ms2().rows() + 2 * margin) * width];
    for (int u = 0; u < positions.length; u++) {
      for (int tap = 0; tap < under[u].length; tap++) {
        int row = geometry.row(positions[u]) + tap / width - margin;
        int column = geometry.column(positions[u]) + tap % width - margin;
        boolean inside = row >= 0 && row < ms1.rows() && column >= 0 && column < ms1.columns();
        under[u][tap] = inside ? row * ms1.columns() + column : -1;
      }
    }
    return new Window(ms1.count(), under);
  }

  public int taps() {
    return under[0].length;
  }

  /** Sets the entry under a tap in every row of a slabs x M matrix. */
  public void fill(ComplexMatrix d, int tap, Complex value) {
    for (int u = 0; u < under.length; u++) {
      if (under[u][tap] >= 0) {
        d.set(u, under[u][tap], value);
      }
    }
  }

  /** For each slab and element, whether it lies outside the window. */
  public boolean[][] outside() {
    boolean[][] outside = new boolean[under.length][elements];
    for (int u = 0; u < under.length; u++) {
      Arrays.fill(outside[u], true);
      for (int m : under[u]) {
        if (m >= 0) {
          outside[u][m] = false;
        }
      }
    }
    return outside;
  }

  /**
   * For each element, whether its scale is tied to an uncovered entry of D: directly, or through a
   * chain of shared theta.
   */
  public boolean[] anchored(int[] slabs) {
    boolean[] anchored = new boolean[elements];
    boolean[][] outside = outside();
    for (int u : slabs) {
      for (int m = 0; m < elements; m++) {
        anchored[m] |= outside[u][m];
      }
    }
    boolean[] known = new boolean[taps()];
    for (boolean grew = true; grew; ) {
      grew = false;
      for (int u : slabs) {
        for (int n = 0; n < known.length; n++) {
          if (known[n] != anchored[under[u][n]]) {
            known[n] = true;
            anchored[under[u][n]] = true;
            grew = true;
          }
        }
      }
    }
    return anchored;
  }
}
