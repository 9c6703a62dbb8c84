package dev.mislab.model.tables;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.model.ColumnMajor;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.DoublePredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** MS1 patterns as a table: one row a slot, and one column an element or one word for all. */
public final class PatternCsv {
  /** Fewer columns than this may count upwards by chance. */
  private static final int COUNTING_COLUMNS = 9;

  private final GridSize ms1;
  private final StateTable table;
  private final List<double[]> slots = new ArrayList<>();
  private final PatternWords words;
  private final ElementOrder order = new ElementOrder();
  private PatternColumns columns;
  private boolean placed;

  private @Nullable PatternUnit unit;
  private @Nullable CsvRow header;
  private @Nullable CsvRow firstRow;

  private PatternCsv(GridSize ms1, StateTable table) {
    this.ms1 = ms1;
    this.table = table;
    columns = PatternColumns.inOrder(ms1);
    words = new PatternWords(ms1, table);
  }

  /** Reads state indices, or phases, which become the nearest states of {@code table}. */
  public static PatternSet read(
      Path file, GridSize ms1, StateTable table, DoubleConsumer onRoundedRad) {
    PatternCsv reader = new PatternCsv(ms1, table);
    CsvFile.forEachRow(file, reader::accept);
    return reader.patterns(file, onRoundedRad);
  }

  /** Writes state indices under a comment of one or more lines. */
  public static void write(Path file, PatternSet patterns, String comment) throws IOException {
    List<String> lines = new ArrayList<>();
    comment.lines().forEach(line -> lines.add("# " + line.replaceAll("[\",;\t]", " ")));
    lines.add("# unit: states");
    lines.add(joined(IntStream.rangeClosed(1, patterns.elements()), "e"));
    for (int[] states : patterns.states()) {
      lines.add(joined(Arrays.stream(states), ""));
    }
    AtomicFile.write(file, String.join("\n", lines) + "\n");
  }

  private static String joined(IntStream numbers, String prefix) {
    return numbers.mapToObj(number -> prefix + number).collect(Collectors.joining(","));
  }

  private void accept(CsvRow row) {
    if (acceptOrder(row)) {
      return;
    }
    if (!row.isComment() && words.isWord(row, !slots.isEmpty())) {
      add(row, words.states(row));
    } else if (row.isComment() || (slots.isEmpty() && !holdsValues(row))) {
      acceptHeading(row);
    } else if (slots.isEmpty() && header == null && isNumberedHeader(row)) {
      useHeader(row);
    } else if (header == null || !isRepeatedHeader(row, header)) {
      acceptSlot(row);
    }
  }

  /** Takes a line that declares the order of the elements or of the bits, if this is one. */
  private boolean acceptOrder(CsvRow row) {
    String text = Text.lower(String.join(" ", row.cells()));
    boolean declares = words.acceptOrder(text, row) || order.accept(text, row);
    if (declares && !slots.isEmpty()) {
      throw row.problem("declare the order above the patterns");
    }

    return declares;
  }

  /** A row of the table's width with one number in it is a slot with slips, not a title. */
  private boolean holdsValues(CsvRow row) {
    boolean fullWidth = row.cells().size() >= ms1.count();
    return row.surplusOfNumbers() > 0
        || (fullWidth && row.cells().stream().anyMatch(CsvRow::isNumber));
  }

  private static boolean isRepeatedHeader(CsvRow row, CsvRow header) {
    return row.surplusOfNumbers() < 0 && row.cells().equals(header.cells());
  }

  private void acceptHeading(CsvRow row) {
    PatternUnit declared = PatternUnit.declaredBy(row, ms1.count()).orElse(unit);
    if (declared != unit && (unit != null || !slots.isEmpty())) {
      throw row.problem("the unit changes here; declare one unit, above the table");
    }
    unit = declared;
    if (!row.isComment() && row.cells().size() >= ms1.count()) {
      useHeader(row);
    } else if (slots.isEmpty() && header == null && row.cells().size() >= ms1.count()) {
      // NumPy's savetxt writes the header as a comment.
      Optional<PatternColumns> named = PatternColumns.placedBy(row, ms1);
      columns = named.orElse(columns);
      placed |= named.isPresent();
    }
  }

  /** Whether a row numbers the columns from 0 or from 1, as pandas and spreadsheets do. */
  private boolean isNumberedHeader(CsvRow row) {
    int elements = ms1.count();
    int labels = row.cells().size() - elements;
    int first = labels >= 0 && row.cell(labels).equals("1") ? 1 : 0;
    boolean counts =
        labels >= 0
            && IntStream.range(0, elements)
                .allMatch(m -> row.cell(labels + m).equals(Integer.toString(first + m)));
    if (!counts || labels > 0) {
      return counts && !CsvRow.isNumber(row.cell(0));
    }
    if (first + elements > table.states() || (unit != null && unit != PatternUnit.STATES)) {
      return true;
    }
    if (elements >= COUNTING_COLUMNS) {
      throw row.problem(
          "this row may be a pattern or the numbers of the columns; head the columns e1, e2, ...");
    }
    return false;
  }

  private void acceptSlot(CsvRow row) {
    columns.requireWidth(row);

    double[] values = new double[ms1.count()];
    for (int m = 0; m < values.length; m++) {
      int column = columns.ofElement()[m];
      values[m] = row.number(column, "element " + (m + 1));
      if (unit == null || unit == PatternUnit.STATES) {
        requireState(values[m], row, column);
      }
    }
    add(row, values);
  }

  private void add(CsvRow row, double[] values) {
    if (slots.size() == Limits.SLOTS) {
      throw row.problem("more than the limit of " + Limits.SLOTS + " patterns; remove some");
    }
    firstRow = slots.isEmpty() ? row : firstRow;
    slots.add(values);
  }

  private void useHeader(CsvRow row) {
    // A row of units below the headings must not undo what they placed.
    if (!placed || PatternColumns.placedBy(row, ms1).isPresent()) {
      header = row;
      columns = PatternColumns.headedBy(row, ms1);
      placed = PatternColumns.placedBy(row, ms1).isPresent();
    }
  }

  private void requireState(double value, CsvRow row, int column) {
    if (!PatternUnit.isState(value, table)) {
      throw row.problem(
          Text.format(
              "%s is not a state from 0 to %d; number the states from 0 and check phase_bits, or,"
                  + " if these are phases, put a line \"unit: degrees\" or \"unit: radians\" above"
                  + " the table",
              Text.quote(row.cell(column)), table.states() - 1));
    }
  }

  private PatternSet patterns(Path file, DoubleConsumer onRoundedRad) {
    if (firstRow == null) {
      throw new InputException(
          file
              + " has no row of numbers; give one row a slot and one column an element, "
              + PatternWords.HINT);
    }
    words.requireFullLength(firstRow);
    Optional<String> doubt =
        PatternUnit.doubt(
            words.areUsed() ? Optional.of(PatternUnit.STATES) : Optional.ofNullable(unit),
            this::all,
            table,
            PatternUnit.REMEDY);
    if (doubt.isPresent()) {
      throw firstRow.problem(doubt.get());
    }
    PatternUnit chosen = unit == null || words.areUsed() ? PatternUnit.STATES : unit;
    int[] place =
        !columns.byPlace() && order.isByColumns()
            ? ColumnMajor.byColumns(ms1)
            : IntStream.range(0, ms1.count()).toArray();
    return PatternSet.of(
        slots.size(),
        ms1.count(),
        table,
        (s, m) -> chosen.state(slots.get(s)[place[m]], m, table, onRoundedRad));
  }

  private boolean all(DoublePredicate test) {
    return slots.stream().flatMapToDouble(Arrays::stream).allMatch(test);
  }
}
