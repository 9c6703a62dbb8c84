package dev.mislab.device;

import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import java.util.Arrays;
import java.util.List;

/**
 * The order in which a board is wired to its elements. Everywhere else, patterns go row by row.
 *
 * @param elements the element at each place of the wire
 */
public record WireOrder(int[] elements) {

  public static WireOrder read(SettingsTable surface, GridSize ms1) {
    if (surface.peek("wiring").isArray()) {
      int[] listed = surface.integers("wiring", 1, ms1.count()).orElseThrow();
      if (listed.length != ms1.count() || Arrays.stream(listed).distinct().count() != ms1.count()) {
        throw surface.problem("wiring", "must list each of the " + ms1.count() + " elements once");
      }
      return new WireOrder(Arrays.stream(listed).map(element -> element - 1).toArray());
    }
    String path =
        surface.oneOf(
            "wiring", "rows", List.of("rows", "columns", "serpentine_rows", "serpentine_columns"));
    String corner =
        surface.oneOf(
            "wiring_start",
            "top_left",
            List.of("top_left", "top_right", "bottom_left", "bottom_right"));
    boolean byRows = path.endsWith("rows");
    int length = byRows ? ms1.columns() : ms1.rows();
    int[] elements = new int[ms1.count()];
    for (int place = 0; place < elements.length; place++) {
      int line = place / length;
      boolean back = path.startsWith("serpentine") && line % 2 == 1;
      int along = back ? length - 1 - place % length : place % length;
      int row = byRows ? line : along;
      int column = byRows ? along : line;
      elements[place] =
          (corner.startsWith("top") ? row : ms1.rows() - 1 - row) * ms1.columns()
              + (corner.endsWith("left") ? column : ms1.columns() - 1 - column);
    }
    return new WireOrder(elements);
  }

  /** The pattern that a board shows when it holds these states. */
  public int[] fromWire(int[] wired) {
    int[] states = new int[elements.length];
    for (int place = 0; place < elements.length; place++) {
      states[elements[place]] = wired[place];
    }
    return states;
  }

  public int[] toWire(int[] states) {
    return Arrays.stream(elements).map(element -> states[element]).toArray();
  }
}
