package dev.mislab.model;

import java.util.List;

/** A regular way for a wire to run through a grid, in the words of a campaign file. */
public record WireRoute(String path, String corner) {
  public static final List<String> PATHS =
      List.of("rows", "columns", "serpentine_rows", "serpentine_columns");
  public static final List<String> CORNERS =
      List.of("top_left", "top_right", "bottom_left", "bottom_right");

  /** The element at each place of the wire. */
  public int[] elements(GridSize grid) {
    boolean byRows = path.endsWith("rows");
    int length = byRows ? grid.columns() : grid.rows();
    int[] elements = new int[grid.count()];
    for (int place = 0; place < elements.length; place++) {
      int line = place / length;
      boolean back = path.startsWith("serpentine") && line % 2 == 1;
      int along = back ? length - 1 - place % length : place % length;
      int row = byRows ? line : along;
      int column = byRows ? along : line;
      elements[place] =
          (corner.startsWith("top") ? row : grid.rows() - 1 - row) * grid.columns()
              + (corner.endsWith("left") ? column : grid.columns() - 1 - column);
    }
    return elements;
  }
}
