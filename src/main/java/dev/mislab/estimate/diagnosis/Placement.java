package dev.mislab.estimate.diagnosis;

import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.List;

/**
 * A guess at where MS2 really was.
 *
 * @param before how far off it was at first
 * @param slipVisit the place in the order of visiting, from 0, at which {@code after} takes over
 * @param after how far off it was from then on; the same as {@code before} if no steps were lost
 */
record Placement(Axes axes, Shift before, int slipVisit, Shift after) {
  static final Placement AS_RECORDED = rigid(Axes.RIGHT, Shift.NONE);

  /** The part of an MS1 element that one MS2 element covers in a slab. */
  record Overlap(int slab, int element, double area) {}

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

  /** What MS2 element {@code n} covers, over all slabs. */
  List<Overlap> overlaps(Measurement measurement, int n) {
    Geometry geometry = measurement.geometry();
    GridSize grid = geometry.positions();
    int rowInMs2 = n / geometry.ms2().columns();
    Shift inMs2 = new Shift(rowInMs2, n % geometry.ms2().columns());
    List<Overlap> overlaps = new ArrayList<>();
    int[] order = measurement.visitOrder();
    for (int visit = 0; visit < order.length; visit++) {
      int position = measurement.positions()[order[visit]];
      int row = position / grid.columns();
      Shift corner = axes.real(new Shift(row, position % grid.columns()), grid);
      Shift place = corner.plus(visit < slipVisit ? before : after).plus(inMs2);
      addOverlaps(geometry.ms1(), order[visit], place, overlaps);
    }
    return overlaps;
  }

  private static void addOverlaps(GridSize ms1, int slab, Shift place, List<Overlap> overlaps) {
    int top = (int) Math.floor(place.rows());
    int left = (int) Math.floor(place.columns());
    for (int i = Math.max(0, top); i < Math.min(ms1.rows(), top + 2); i++) {
      for (int j = Math.max(0, left); j < Math.min(ms1.columns(), left + 2); j++) {
        double area = (1 - Math.abs(place.rows() - i)) * (1 - Math.abs(place.columns() - j));
        if (area > 0) {
          overlaps.add(new Overlap(slab, i * ms1.columns() + j, area));
        }
      }
    }
  }
}
