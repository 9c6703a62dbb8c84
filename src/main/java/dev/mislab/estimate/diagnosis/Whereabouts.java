package dev.mislab.estimate.diagnosis;

import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.List;

/** Where MS2 really was at each visit. */
interface Whereabouts {
  /** The part of an MS1 element that one MS2 element covers in a slab. */
  record Overlap(int slab, int element, double area) {}

  /** The place of MS2's first element on a visit, counted from 0, to a place in the grid. */
  Shift corner(Shift commanded, int visit, GridSize grid);

  /** What MS2 element {@code n} covers, over all slabs. */
  default List<Overlap> overlaps(Measurement measurement, int n) {
    Geometry geometry = measurement.geometry();
    int rowInMs2 = n / geometry.ms2().columns();
    Shift inMs2 = new Shift(rowInMs2, n % geometry.ms2().columns());
    List<Overlap> overlaps = new ArrayList<>();
    int[] order = measurement.visitOrder();
    for (int visit = 0; visit < order.length; visit++) {
      int position = measurement.positions()[order[visit]];
      Shift commanded = new Shift(geometry.row(position), geometry.column(position));
      Shift place = corner(commanded, visit, geometry.positions()).plus(inMs2);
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
