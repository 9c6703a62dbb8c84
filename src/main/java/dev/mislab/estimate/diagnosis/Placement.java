package dev.mislab.estimate.diagnosis;

import dev.mislab.model.GridSize;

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
}
