package dev.mislab.results.calibration;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.model.GridSize;
import dev.mislab.results.Uncertain;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A measured value at an offset on MS1, in elements.
 *
 * @param row how far down from the origin: MS2's first element, or the element that is coupled to
 * @param column how far across from it
 */
public record Tap(int row, int column, @JsonUnwrapped Uncertain measured) {
  /** The entries of an array that were determined, if its entry [top, left] lies at the origin. */
  static List<Tap> of(FittedArray array, int top, int left) {
    List<Tap> taps = new ArrayList<>();
    for (int i = 0; i < array.values().rows(); i++) {
      for (int j = 0; j < array.values().columns(); j++) {
        if (Double.isFinite(array.std()[i][j])) {
          Uncertain value = Uncertain.measured(array.values().get(i, j), array.std()[i][j]);
          taps.add(new Tap(i - top, j - left, value));
        }
      }
    }
    return taps;
  }

  boolean isWithin(GridSize grid) {
    return row >= 0 && row < grid.rows() && column >= 0 && column < grid.columns();
  }

  /** The mean at each offset, weighted by precision. */
  static List<Tap> combine(List<Tap> all) {
    Map<List<Integer>, List<Uncertain>> byOffset = new LinkedHashMap<>();
    for (Tap tap : all) {
      byOffset
          .computeIfAbsent(List.of(tap.row, tap.column), none -> new ArrayList<>())
          .add(tap.measured);
    }
    List<Tap> taps = new ArrayList<>();
    byOffset.forEach(
        (at, alike) -> taps.add(new Tap(at.get(0), at.get(1), Uncertain.combine(alike))));
    return taps;
  }
}
