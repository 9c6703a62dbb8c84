package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import java.util.Arrays;

/**
 * Which MS1 element lies under each tap of a window that moves with MS2.
 *
 * @param under for each slab and tap the element, or -1 off the edge of MS1. The taps that MS2
 *     covers come first
 * @param columns the width of the window
 * @param tapsRowByRow the tap at each place in the window
 */
public record Window(int elements, int[][] under, int columns, int[] tapsRowByRow) {
  /** The taps are the elements of MS2. */
  public static Window of(Geometry geometry, int[] positions) {
    return widened(geometry, positions, 0);
  }

  /** The taps are MS2 and the ring of elements around it. */
  static Window withEdges(Geometry geometry, int[] positions) {
    return widened(geometry, positions, 1);
  }

  /** The taps are MS2 and so many rings of elements around it. */
  public static Window widened(Geometry geometry, int[] positions, int rings) {
    GridSize ms1 = geometry.ms1();
    GridSize ms2 = geometry.ms2();
    // An MS2 that is not there has nothing around it.
    int margin = geometry.hasMs2() ? rings : 0;
    int width = ms2.columns() + 2 * margin;
    int[] taps = new int[(ms2.rows() + 2 * margin) * width];
    int[][] under = new int[positions.length][taps.length];
    int nextCovered = 0;
    int nextAround = ms2.count();
    for (int place = 0; place < taps.length; place++) {
      int down = place / width - margin;
      int across = place % width - margin;
      taps[place] = contains(ms2, down, across) ? nextCovered++ : nextAround++;
      for (int u = 0; u < positions.length; u++) {
        int row = geometry.row(positions[u]) + down;
        int column = geometry.column(positions[u]) + across;
        under[u][taps[place]] = contains(ms1, row, column) ? row * ms1.columns() + column : -1;
      }
    }
    return new Window(ms1.count(), under, width, taps);
  }

  private static boolean contains(GridSize grid, int row, int column) {
    return row >= 0 && row < grid.rows() && column >= 0 && column < grid.columns();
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
          if (under[u][n] >= 0 && known[n] != anchored[under[u][n]]) {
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
