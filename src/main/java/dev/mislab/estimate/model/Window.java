package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import java.util.Arrays;
import java.util.function.ToDoubleBiFunction;

/**
 * Which MS1 element lies under each tap of a window that moves with MS2.
 *
 * @param under for each slab and tap the element, or -1 off the edge of MS1. The taps that MS2
 *     covers come first
 * @param over for each slab and element the tap, or -1 outside the window
 * @param columns the width of the window
 * @param tapsRowByRow the tap at each place in the window
 */
public record Window(int[][] under, int[][] over, int columns, int[] tapsRowByRow) {
  /** The taps are the elements of MS2. */
  public static Window of(Geometry geometry, int[] positions) {
    return widened(geometry, positions, 0);
  }

  /** The taps are MS2 and so many rings of elements around it. */
  static Window widened(Geometry geometry, int[] positions, int rings) {
    GridSize ms1 = geometry.ms1();
    GridSize ms2 = geometry.ms2();
    // An MS2 that is not there has nothing around it.
    int margin = geometry.hasMs2() ? rings : 0;
    int width = ms2.columns() + 2 * margin;
    int[] taps = new int[(ms2.rows() + 2 * margin) * width];
    int[][] under = new int[positions.length][taps.length];
    int[][] over = new int[positions.length][ms1.count()];
    Arrays.stream(over).forEach(row -> Arrays.fill(row, -1));
    int nextCovered = 0;
    int nextAround = ms2.count();
    for (int place = 0; place < taps.length; place++) {
      int down = place / width - margin;
      int across = place % width - margin;
      taps[place] = contains(ms2, down, across) ? nextCovered++ : nextAround++;
      for (int u = 0; u < positions.length; u++) {
        int row = geometry.row(positions[u]) + down;
        int column = geometry.column(positions[u]) + across;
        int element = contains(ms1, row, column) ? row * ms1.columns() + column : -1;
        under[u][taps[place]] = element;
        if (element >= 0) {
          over[u][element] = taps[place];
        }
      }
    }
    return new Window(under, over, width, taps);
  }

  private static boolean contains(GridSize grid, int row, int column) {
    return row >= 0 && row < grid.rows() && column >= 0 && column < grid.columns();
  }

  public int taps() {
    return under[0].length;
  }

  public int elements() {
    return over[0].length;
  }

  public boolean isOutside(int slab, int element) {
    return over[slab][element] < 0;
  }

  /**
   * A slabs x M matrix times a row of values, which are those of the taps from {@code first} on.
   */
  public ComplexMatrix scaled(ComplexMatrix response, int first, ComplexMatrix values) {
    ComplexMatrix scaled = response.copy();
    for (int u = 0; u < under.length; u++) {
      for (int n = 0; n < values.columns(); n++) {
        int m = under[u][first + n];
        if (m >= 0) {
          scaled.set(u, m, scaled.get(u, m).times(values.get(0, n)));
        }
      }
    }
    return scaled;
  }

  /** The slabs x M matrix with a value for each tap, and 1 outside. */
  public ComplexMatrix filled(ComplexMatrix values) {
    return scaled(ComplexMatrix.ones(under.length, elements()), 0, values);
  }

  /** For each tap, the x that best fits {@code values} = x {@code basis} under it, as a row. */
  public ComplexMatrix fitted(
      int[] slabs,
      ComplexMatrix values,
      ComplexMatrix.Entries basis,
      ToDoubleBiFunction<Integer, Integer> weight,
      Complex unknown) {
    return ComplexMatrix.of(
        1,
        taps(),
        (row, tap) -> {
          ScalarFit fit = new ScalarFit();
          for (int u : slabs) {
            int m = under[u][tap];
            if (m >= 0) {
              fit.add(values.get(u, m), basis.at(u, m), weight.applyAsDouble(u, m));
            }
          }
          return fit.orElse(unknown);
        });
  }

  /** For each element, whether it is outside the window at any of these slabs. */
  public boolean[] seenOutside(int[] slabs) {
    boolean[] seen = new boolean[elements()];
    for (int u : slabs) {
      for (int m = 0; m < seen.length; m++) {
        seen[m] |= isOutside(u, m);
      }
    }
    return seen;
  }

  /**
   * For each element, whether its scale is tied to an uncovered entry of D: directly, or through a
   * chain of shared theta.
   */
  public boolean[] anchored(int[] slabs) {
    boolean[] anchored = seenOutside(slabs);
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
