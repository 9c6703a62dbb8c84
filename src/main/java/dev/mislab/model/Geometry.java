package dev.mislab.model;

import dev.mislab.base.InputException;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The two layers. Elements and positions are numbered row by row: from 0 in code, and from 1 in
 * files and messages.
 *
 * @param ms2 {@link GridSize#NONE} for a plain surface, which has one position and no stage
 */
public record Geometry(GridSize ms1, GridSize ms2) {
  public Geometry {
    if (ms1.count() == 0) {
      throw new InputException("MS1 must have at least one element; correct ms1");
    }
    if (ms2.rows() > ms1.rows() || ms2.columns() > ms1.columns() || ms2.equals(ms1)) {
      throw InputException.of(
          "MS2 (%s) must be smaller than MS1 (%s) and fit on it; correct ms1 or ms2, which is \"none\" for a surface with no MS2",
          ms2, ms1);
    }
  }

  /** Reads two sizes such as {@code 8x8} and {@code 2x2}; the second may be {@code none}. */
  public static Geometry parse(String ms1, String ms2) {
    return new Geometry(GridSize.parse(ms1), GridSize.parseOrNone(ms2));
  }

  public boolean hasMs2() {
    return ms2.count() > 0;
  }

  /** Refuses a plain surface. {@code what} is the subject of "needs an MS2". */
  public void requireMs2(String what) {
    if (!hasMs2()) {
      throw new InputException(what + " needs an MS2, but this surface has none (ms2 = \"none\")");
    }
  }

  /** The grid of the U positions that MS2 can take. */
  public GridSize positions() {
    if (!hasMs2()) {
      return new GridSize(1, 1);
    }
    return new GridSize(ms1.rows() - ms2.rows() + 1, ms1.columns() - ms2.columns() + 1);
  }

  public int[] allPositions() {
    return IntStream.range(0, positions().count()).toArray();
  }

  /** How many elements MS2 has moved down from position 0. */
  public int row(int position) {
    return position / positions().columns();
  }

  /** How many elements MS2 has moved across from position 0. */
  public int column(int position) {
    return position % positions().columns();
  }

  /** The MS1 element that lies under an MS2 element at a position. */
  public int covered(int position, int ms2Element) {
    int row = row(position) + ms2Element / ms2.columns();
    return row * ms1.columns() + column(position) + ms2Element % ms2.columns();
  }

  /** The U x M response D of an ideal layer: theta where it covers, and 1 elsewhere. */
  public ComplexMatrix idealResponse(List<Complex> theta) {
    ComplexMatrix d = ComplexMatrix.of(positions().count(), ms1.count(), (u, m) -> Complex.ONE);
    for (int u = 0; u < d.rows(); u++) {
      for (int n = 0; n < ms2.count(); n++) {
        d.set(u, covered(u, n), theta.get(n));
      }
    }
    return d;
  }
}
