package dev.mislab.model.tables;

import dev.mislab.base.Text;
import dev.mislab.model.GridSize;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Which column of a table of patterns holds each element.
 *
 * @param width the most cells that a row may have
 */
record PatternColumns(GridSize ms1, int[] ofElement, int width, Headings headings) {
  /** What the headings give of each element: its number, or its row and column as in r2c1. */
  enum Headings {
    NONE,
    NUMBERS,
    PLACES
  }

  private static final Pattern NUMBERED = Pattern.compile("[#a-z_ ]*([0-9]{1,6})[^0-9]*");
  private static final Pattern PAIR =
      Pattern.compile("([^0-9]*)([0-9]{1,4})([^0-9]+)([0-9]{1,4})[^0-9]*");
  private static final Pattern JOINED = Pattern.compile("^([^0-9]+[0-9])([0-9][^0-9]*)$");
  private static final Pattern ROW = Pattern.compile("(.*[^a-z])?(r|row)[^a-z]*");
  private static final Pattern COLUMN = Pattern.compile("(.*[^a-z])?(c|col|column)[^a-z]*");

  /** {@code named} is false if the heading does not say which of its numbers is the row. */
  private record Place(int row, int column, boolean named, int cell) {}

  /** The elements in order, after so many columns of labels. */
  static PatternColumns after(int labels, GridSize ms1) {
    int width = labels + ms1.count();
    return new PatternColumns(ms1, IntStream.range(labels, width).toArray(), width, Headings.NONE);
  }

  /** Where the headings give each element's row and column, or its number from 0 or from 1. */
  static Optional<PatternColumns> placedBy(CsvRow header, GridSize ms1) {
    List<Place> places = places(header, UnaryOperator.identity());
    List<Place> named = places.stream().filter(Place::named).toList();
    if (2 * named.size() > ms1.count()) {
      int[] cells = cells(named, ms1);
      if (cells.length == 0) {
        throw header.problem(
            "the headings must name each row and column of an MS1 of %s once, from 0 or from 1; correct them, or ms1",
            ms1);
      }
      return Optional.of(new PatternColumns(ms1, cells, header.cells().size(), Headings.PLACES));
    }
    requireAssumedOrder(places, header, ms1);
    Optional<PatternColumns> numbered = byNumber(header, ms1);
    // Headings that do not number the elements may join row and column, as e21 does.
    List<Place> joined = places(header, cell -> JOINED.matcher(cell).replaceFirst("$1_$2"));
    if (numbered.isEmpty()
        && count(joined, Place::row) * count(joined, Place::column) == ms1.count()) {
      requireAssumedOrder(joined, header, ms1);
    }
    return numbered;
  }

  void requireWidth(CsvRow row) {
    int cells = row.cells().size();
    int values = (int) IntStream.of(ofElement).filter(column -> column < cells).count();
    if (cells > width || values < ms1.count()) {
      throw row.problem(
          "%s, but an MS1 of %s needs %d; give one row a slot and one column an"
              + " element, and head any column of slot numbers \"slot\"%s",
          Text.count(values + Math.max(0, cells - width), "value"),
          ms1,
          ms1.count(),
          cells <= 2 ? "; " + PatternWords.HINT : "");
    }
  }

  private static Optional<PatternColumns> byNumber(CsvRow header, GridSize ms1) {
    SortedMap<Integer, Integer> columns = new TreeMap<>();
    for (int column = 0; column < header.cells().size(); column++) {
      Matcher heading = NUMBERED.matcher(Text.lower(header.cell(column)));
      if (heading.matches() && columns.put(Integer.valueOf(heading.group(1)), column) != null) {
        return Optional.empty();
      }
    }
    if (columns.size() != ms1.count()
        || columns.firstKey() > 1
        || columns.lastKey() - columns.firstKey() >= ms1.count()) {
      return Optional.empty();
    }
    int[] ofElement = columns.values().stream().mapToInt(Integer::intValue).toArray();
    return Optional.of(new PatternColumns(ms1, ofElement, header.cells().size(), Headings.NUMBERS));
  }

  private static void requireAssumedOrder(List<Place> places, CsvRow header, GridSize ms1) {
    int[] cells = cells(places, ms1);
    // Headings that run row by row with the row first give the order that is assumed anyway.
    boolean assumed =
        cells.length > 0 && Arrays.equals(cells, IntStream.of(cells).sorted().toArray());
    if (places.size() == ms1.count()
        && count(places, Place::row) > 1
        && count(places, Place::column) > 1
        && !assumed) {
      throw header.problem(
          "in headings such as %s the row may be the first number or the second; write them as r1c1, r1c2, ...",
          Text.quote(header.cell(places.get(1).cell())));
    }
  }

  private static long count(List<Place> places, ToIntFunction<Place> axis) {
    return places.stream().mapToInt(axis).distinct().count();
  }

  private static List<Place> places(CsvRow header, UnaryOperator<String> reading) {
    return IntStream.range(0, header.cells().size())
        .mapToObj(cell -> place(reading.apply(header.cell(cell)), cell))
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

  /** Each element's column, or none at all unless the places are those of MS1, once each. */
  private static int[] cells(List<Place> places, GridSize ms1) {
    int base = places.stream().anyMatch(place -> place.row() == 0) ? 0 : 1;
    List<Place> sorted =
        places.stream()
            .sorted(Comparator.comparingInt(Place::row).thenComparingInt(Place::column))
            .toList();
    boolean whole =
        sorted.size() == ms1.count()
            && IntStream.range(0, ms1.count())
                .allMatch(
                    m ->
                        sorted.get(m).row() - base == m / ms1.columns()
                            && sorted.get(m).column() - base == m % ms1.columns());
    return whole ? sorted.stream().mapToInt(Place::cell).toArray() : new int[0];
  }
}
