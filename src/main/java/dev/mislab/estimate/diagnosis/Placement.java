package dev.mislab.estimate.diagnosis;

import dev.mislab.model.GridSize;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A guess at where MS2 really was.
 *
 * @param before how far off it was at first
 * @param slipVisit the place in the order of visiting, from 0, at which {@code after} takes over
 * @param after how far off it was from then on; the same as {@code before} if no steps were lost
 */
record Placement(Axes axes, Shift before, int slipVisit, Shift after) implements Whereabouts {
  static final Placement AS_RECORDED = rigid(Axes.RIGHT, Shift.NONE);

  static Placement rigid(Axes axes, Shift shift) {
    return new Placement(axes, shift, 0, shift);
  }

  Shift slip() {
    return after.minus(before);
  }

  /** How far from the recorded origin the stage must go to bring MS2 to MS1's first element. */
  Shift originCorrection(GridSize grid) {
    return axes.commanded(Shift.NONE.minus(before), grid);
  }

  /**
   * A reversed axis may start from the recorded origin, or end there; neither is a second fault.
   */
  boolean isOriginOff(GridSize grid) {
    return !before.isNone() && !originCorrection(grid).isNone();
  }

  @Override
  public Shift corner(Shift commanded, int visit, GridSize grid) {
    return axes.real(commanded, grid).plus(visit < slipVisit ? before : after);
  }

  /** How the grid of positions lies on MS1: first mirrored within itself, then transposed. */
  record Axes(boolean swapped, boolean columnsReversed, boolean rowsReversed) {
    static final Axes RIGHT = new Axes(false, false, false);
    static final List<Axes> ALL =
        IntStream.range(0, 8)
            .mapToObj(i -> new Axes((i & 4) != 0, (i & 1) != 0, (i & 2) != 0))
            .toList();

    int faults() {
      return (swapped ? 1 : 0) + (columnsReversed ? 1 : 0) + (rowsReversed ? 1 : 0);
    }

    Shift real(Shift commanded, GridSize grid) {
      return transposed(mirrored(commanded, grid));
    }

    Shift commanded(Shift real, GridSize grid) {
      return mirrored(transposed(real), grid);
    }

    private Shift mirrored(Shift shift, GridSize grid) {
      return new Shift(
          rowsReversed ? grid.rows() - 1 - shift.rows() : shift.rows(),
          columnsReversed ? grid.columns() - 1 - shift.columns() : shift.columns());
    }

    private Shift transposed(Shift shift) {
      return swapped ? new Shift(shift.columns(), shift.rows()) : shift;
    }
  }
}
