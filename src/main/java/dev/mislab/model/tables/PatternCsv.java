package dev.mislab.model.tables;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.model.ColumnMajor;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.tables.PatternColumns.Headings;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** MS1 patterns as a table: one row a slot, and one column an element or one word for all. */
public final class PatternCsv {
  /** Fewer columns than this may count upwards by chance. */
  private static final int COUNTING_COLUMNS = 9;

  private static final String UNIT_REMEDY =
      "put a line \"unit: degrees\", \"unit: radians\" or \"unit: states\" above the table";

  private static final Pattern UNIT = Pattern.compile("[#\\s]*units?\\b[\\s:=]*(\\S*)\\s*");
  private static final Pattern UNIT_HEADING =
      Pattern.compile(".*[^a-z](deg|degrees|rad|radians)\\W?");
  private static final Pattern POSITION =
      Pattern.compile("[#\\s]*position\\s*[:=]\\s*([0-9]{1,9})\\s*");
  private static final Pattern BIT_ORDER = Pattern.compile("[#\\s]*bit[ _]?order[\\s:=]+(.*)");
  private static final Pattern ORDER =
      Pattern.compile(
          "[#\\s]*(?:element[ _])?order[\\s:=]+['\"]?(row|col)(?:umn)?s?(?:[ -]major)?['\"]?\\s*");

  /** Other words for an order by columns. Passing over them would transpose every pattern. */
  private static final Pattern ORDER_HINT =
      Pattern.compile(
          "\\border(ing)?\\s*[:=].*\\b(cols?|columns?|fortran|matlab)\\b"
              + "|\\bcol(umn)?[ _-]?(major|wise)\\b|\\bcolumn by column\\b");

  private final GridSize ms1;
  private final StateTable table;
  private final DoubleConsumer onRoundedRad;
  private final List<int[]> slots = new ArrayList<>();
  private final Numbers numbers = new Numbers();
  private final PatternWords words;
  private PatternColumns columns;

  // What the lines above the patterns have said.
  private @Nullable PatternUnit unit;
  private @Nullable Boolean byColumns;
  private @Nullable Boolean highFirst;
  private @Nullable CsvRow orderHint;
  private @Nullable CsvRow header;
  private @Nullable CsvRow firstRow;

  private PatternCsv(GridSize ms1, StateTable table, DoubleConsumer onRoundedRad) {
    this.ms1 = ms1;
    this.table = table;
    this.onRoundedRad = onRoundedRad;
    columns = PatternColumns.after(0, ms1);
    words = new PatternWords(ms1, table);
  }

  /** Reads state indices, or phases, which become the nearest states of {@code table}. */
  public static PatternSet read(
      Path file, GridSize ms1, StateTable table, DoubleConsumer onRoundedRad) {
    PatternCsv reader = new PatternCsv(ms1, table, onRoundedRad);
    CsvFile.forEachRow(file, reader::accept);
    return reader.patterns(file);
  }

  /** The line by which a table says where MS2 belongs, for a position that is counted from 0. */
  public static String positionLine(int position) {
    return "position: " + (position + 1);
  }

  /** The positions that such lines name, from 0, on a bench that has {@code count}. */
  public static int[] positions(Path file, int count) {
    IntStream.Builder positions = IntStream.builder();
    CsvFile.forEachRow(
        file,
        row -> {
          Matcher line = POSITION.matcher(row.text());
          if (line.matches()) {
            int position = Integer.parseInt(line.group(1));
            if (position < 1 || position > count) {
              throw row.problem(
                  "this bench has positions 1 to %d; correct the line, or give --positions", count);
            }
            positions.add(position - 1);
          }
        });
    return positions.build().distinct().toArray();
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
      if (!slots.isEmpty()) {
        throw row.problem("declare the order above the patterns");
      }
    } else if (!row.isComment()
        && (slots.isEmpty() ? words.isFirstWord(row, highFirst != null) : words.areUsed())) {
      add(row, PatternUnit.STATES, words.states(row, highFirst));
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
    String text = row.text();
    Matcher bits = BIT_ORDER.matcher(text);
    Matcher elements = ORDER.matcher(text);
    if (bits.matches()) {
      if (!bits.group(1).matches("[ml]sb([ _-]?first)?\\s*")) {
        throw row.problem("the bit order must be \"msb first\" or \"lsb first\"");
      }
      highFirst = declared("bit order", highFirst, bits.group(1).startsWith("m"), row);
    } else if (elements.matches()) {
      byColumns = declared("order", byColumns, elements.group(1).equals("col"), row);
    } else if (orderHint == null && ORDER_HINT.matcher(text).find()) {
      orderHint = row;
    }
    return bits.matches() || elements.matches();
  }

  private static boolean declared(String what, @Nullable Boolean before, boolean now, CsvRow row) {
    if (before != null && before != now) {
      throw row.problem("the %s was declared the other way above; keep one of the two lines", what);
    }
    return now;
  }

  /** The unit that a row declares, as {@code unit: degrees} or by headings like {@code e1_deg}. */
  private Optional<PatternUnit> unitOf(CsvRow row) {
    Matcher line = UNIT.matcher(row.text());
    if (line.matches()) {
      Optional<PatternUnit> named = PatternUnit.named(line.group(1));
      if (named.isEmpty() || named.get() == PatternUnit.GAINS) {
        throw row.problem("%s is not a unit; %s", Text.quote(line.group(1)), UNIT_REMEDY);
      }
      return named;
    }
    List<PatternUnit> headed =
        row.cells().stream()
            .map(cell -> UNIT_HEADING.matcher(Text.lower(cell)))
            .filter(Matcher::matches)
            .flatMap(heading -> PatternUnit.named(heading.group(1)).stream())
            .toList();
    // A title such as "azimuth 30 deg, elevation 0 deg" declares nothing.
    if (row.isComment() || headed.size() < ms1.count()) {
      return Optional.empty();
    }
    if (headed.stream().distinct().count() > 1) {
      throw row.problem("the headings mix degrees and radians; use one unit");
    }
    return Optional.of(headed.get(0));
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
    PatternUnit declared = unitOf(row).orElse(unit);
    if (declared != unit && (unit != null || !slots.isEmpty())) {
      throw row.problem("the unit changes here; declare one unit, above the table");
    }
    unit = declared;
    if (!row.isComment() && row.cells().size() >= ms1.count()) {
      useHeader(row);
    } else if (slots.isEmpty() && header == null && row.cells().size() >= ms1.count()) {
      // NumPy's savetxt writes the header as a comment.
      columns = PatternColumns.placedBy(row, ms1).orElse(columns);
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
      double value = row.number(column, "element " + (m + 1));
      if ((unit == null || unit == PatternUnit.STATES)
          && (value != Math.rint(value) || value < 0 || value >= table.states())) {
        throw row.problem(
            "%s is not a state from 0 to %d; number the states from 0 and check phase_bits, or, if these are phases, put a line \"unit: degrees\" or \"unit: radians\" above the table",
            Text.quote(row.cell(column)), table.states() - 1);
      }
      values[m] = value;
      numbers.add(new Complex(value, 0));
    }
    add(row, unit == null ? PatternUnit.STATES : unit, values);
  }

  /** Only the states are kept, since a table may be as large as memory. */
  private void add(CsvRow row, PatternUnit given, double[] values) {
    if (slots.size() == Limits.SLOTS) {
      throw row.problem("more than the limit of %d patterns; remove some", Limits.SLOTS);
    }
    firstRow = slots.isEmpty() ? row : firstRow;
    boolean transposed = columns.headings() != Headings.PLACES && Boolean.TRUE.equals(byColumns);
    int[] place =
        transposed ? ColumnMajor.byColumns(ms1) : IntStream.range(0, values.length).toArray();
    int[] states = new int[values.length];
    Arrays.setAll(
        states, m -> given.state(new Complex(values[place[m]], 0), m, table, onRoundedRad));
    slots.add(states);
  }

  private void useHeader(CsvRow row) {
    Optional<PatternColumns> placed = PatternColumns.placedBy(row, ms1);
    // A row of units below the headings must not undo what they placed.
    if (placed.isPresent() || columns.headings() == Headings.NONE) {
      header = row;
      int labels = Text.lower(row.cell(0)).matches("|slot|pattern|index") ? 1 : 0;
      columns = placed.orElse(PatternColumns.after(labels, ms1));
    }
  }

  private PatternSet patterns(Path file) {
    if (firstRow == null) {
      throw new InputException(
          file
              + " has no row of numbers; give one row a slot and one column an element, "
              + PatternWords.HINT);
    }
    words.requireFullLength(firstRow);
    Optional<String> doubt =
        numbers.doubt(words.areUsed() ? PatternUnit.STATES : unit, table, UNIT_REMEDY);
    if (doubt.isPresent()) {
      throw firstRow.problem(doubt.get());
    }
    if (columns.headings() != Headings.PLACES && byColumns == null && orderHint != null) {
      throw orderHint.problem(
          "the elements may be numbered row by row or column by column; put a line \"order: rows\" or \"order: columns\" above the table");
    }
    return new PatternSet(slots.toArray(int[][]::new), table);
  }
}
