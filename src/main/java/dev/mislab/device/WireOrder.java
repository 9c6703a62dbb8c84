package dev.mislab.device;

import dev.mislab.model.GridSize;
import dev.mislab.model.WireRoute;
import dev.mislab.model.settings.SettingsTable;
import java.util.Arrays;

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
    String path = surface.oneOf("wiring", "rows", WireRoute.PATHS);
    String corner = surface.oneOf("wiring_start", "top_left", WireRoute.CORNERS);
    return new WireOrder(new WireRoute(path, corner).elements(ms1));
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
