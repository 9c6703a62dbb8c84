package dev.mislab.model.tables;

import dev.mislab.base.Text;
import dev.mislab.model.GridSize;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Which column of a table of patterns holds each element.
 *
 * @param width the most cells that a row may have
 * @param byPlace whether the headings give each element's row and column
 */
record PatternColumns(GridSize ms1, int[] ofElement, int width, boolean byPlace) {
  private static final Set<String> LABEL_HEADINGS = Set.of("", "slot", "pattern", "index");
  private static final Pattern NUMBERED = Pattern.compile("[#a-z_ ]*([0-9]{1,6})[^0-9]*");

  /** The columns of a table with no header. */
  static PatternColumns inOrder(GridSize ms1) {
    return after(0, ms1);
  }

  /** Where the headings give each element's row and column, or its number from 0 or from 1. */
  static Optional<PatternColumns> placedBy(CsvRow header, GridSize ms1) {
    Optional<PatternColumns> placed =
        GridHeadings.columns(header, ms1)
            .map(ofElement -> new PatternColumns(ms1, ofElement, header.cells().size(), true))
            .or(() -> byNumber(header, ms1));
    if (placed.isEmpty()) {
      GridHeadings.requireClearIfJoined(header, ms1);
    }
    return placed;
  }

  /** As the headings place them, or else in order. */
  static PatternColumns headedBy(CsvRow header, GridSize ms1) {
    return placedBy(header, ms1)
        .orElseGet(() -> after(LABEL_HEADINGS.contains(Text.lower(header.cell(0))) ? 1 : 0, ms1));
  }

  void requireWidth(CsvRow row) {
    int cells = row.cells().size();
    int values = (int) IntStream.of(ofElement).filter(column -> column < cells).count();
    if (cells > width || values < ms1.count()) {
      throw row.problem(
          Text.format(
              "%s, but an MS1 of %s needs %d; give one row a slot and one column an"
                  + " element, and head any column of slot numbers \"slot\"%s",
              Text.count(values + Math.max(0, cells - width), "value"),
              ms1,
              ms1.count(),
              cells <= 2 ? "; " + PatternWords.HINT : ""));
    }
  }

  private static PatternColumns after(int labels, GridSize ms1) {
    int width = labels + ms1.count();
    return new PatternColumns(ms1, IntStream.range(labels, width).toArray(), width, false);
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
    return Optional.of(new PatternColumns(ms1, ofElement, header.cells().size(), false));
  }
}
