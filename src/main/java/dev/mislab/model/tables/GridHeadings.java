package dev.mislab.model.tables;

import dev.mislab.base.Text;
import dev.mislab.model.GridSize;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Headings that give an element's row and column, such as {@code r2c1} or {@code col1_row2}. */
final class GridHeadings {
  private static final Pattern PAIR =
      Pattern.compile("([^0-9]*)([0-9]{1,4})([^0-9]+)([0-9]{1,4})[^0-9]*");
  private static final Pattern JOINED = Pattern.compile("^([^0-9]+[0-9])([0-9][^0-9]*)$");
  private static final Pattern ROW = Pattern.compile("(.*[^a-z])?(r|row)[^a-z]*");
  private static final Pattern COLUMN = Pattern.compile("(.*[^a-z])?(c|col|column)[^a-z]*");

  /** {@code named} is false if the heading does not say which of its numbers is the row. */
  private record Place(int row, int column, boolean named, int cell) {}

  private GridHeadings() {}

  /** For each element its column in the table, if the headings are of this kind. */
  static Optional<int[]> columns(CsvRow header, GridSize ms1) {
    List<Place> places = places(header.cells());
    List<Place> named = places.stream().filter(Place::named).toList();
    if (2 * named.size() > ms1.count()) {
      return Optional.of(
          placed(named, ms1)
              .orElseThrow(
                  () ->
                      header.problem(
                          "the headings must name each row and column of an MS1 of "
                              + ms1
                              + " once, from 0 or from 1; correct them, or ms1")));
    }
    requireAssumedOrder(places, header, ms1);
    return Optional.empty();
  }

  /** For headings that do not number the elements, and may join row and column, as e21 does. */
  static void requireClearIfJoined(CsvRow header, GridSize ms1) {
    List<Place> places =
        places(
            header.cells().stream()
                .map(cell -> JOINED.matcher(cell).replaceFirst("$1_$2"))
                .toList());
    long rows = places.stream().map(Place::row).distinct().count();
    if (rows * places.stream().map(Place::column).distinct().count() == ms1.count()) {
      requireAssumedOrder(places, header, ms1);
    }
  }

  private static void requireAssumedOrder(List<Place> places, CsvRow header, GridSize ms1) {
    boolean grid =
        places.size() == ms1.count()
            && places.stream().map(Place::row).distinct().count() > 1
            && places.stream().map(Place::column).distinct().count() > 1;
    // Headings that run row by row with the row first give the order that is assumed anyway.
    if (grid && placed(places, ms1).filter(GridHeadings::isAscending).isEmpty()) {
      throw header.problem(
          "in headings such as "
              + Text.quote(header.cell(places.get(1).cell()))
              + " the row may be the first number or the second; write them as r1c1, r1c2, ...");
    }
  }

  private static List<Place> places(List<String> headings) {
    return IntStream.range(0, headings.size())
        .mapToObj(cell -> place(headings.get(cell), cell))
        .flatMap(Optional::stream)
        .toList();
  }

  private static Optional<Place> place(String heading, int cell) {
    Matcher pair = PAIR.matcher(Text.lower(heading));
    if (!pair.matches() || CsvRow.isNumber(heading.replace("#", "").strip())) {
      return Optional.empty();
    }
    int first = Integer.parseInt(pair.group(2));
    int second = Integer.parseInt(pair.group(4));
    boolean rowFirst =
        ROW.matcher(pair.group(1)).matches() && COLUMN.matcher(pair.group(3)).matches();
    boolean columnFirst =
        COLUMN.matcher(pair.group(1)).matches() && ROW.matcher(pair.group(3)).matches();
    boolean xFirst = pair.group(1).endsWith("x") && pair.group(3).endsWith("y");
    return Optional.of(
        columnFirst || xFirst
            ? new Place(second, first, columnFirst, cell)
            : new Place(first, second, rowFirst, cell));
  }

  private static Optional<int[]> placed(List<Place> places, GridSize ms1) {
    int base = places.stream().anyMatch(place -> place.row() == 0) ? 0 : 1;
    int[] cells = new int[ms1.count()];
    Arrays.fill(cells, -1);
    for (Place place : places) {
      int row = place.row() - base;
      int column = place.column() - base;
      if (row >= ms1.rows() || column < 0 || column >= ms1.columns()) {
        return Optional.empty();
      }
      cells[row * ms1.columns() + column] = place.cell();
    }
    return Optional.of(cells)
        .filter(
            all -> places.size() == all.length && Arrays.stream(all).allMatch(cell -> cell >= 0));
  }

  private static boolean isAscending(int[] cells) {
    return IntStream.range(1, cells.length).allMatch(i -> cells[i - 1] < cells[i]);
  }
}
