package dev.mislab.model.tables;

import static java.util.Comparator.comparingLong;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The measured amplitude and phase of MS1's states: one row a state, or an element and state. */
public final class StateCsv {
  private static final Pattern OPTION_LINE = Pattern.compile("(?i)#\\s*[kmg]?hz[\\s,]+s[\\s,].*");

  private record Key(int element, int state) {}

  private final int elements;
  private final int states;
  private final Map<Key, List<CsvRow>> rows = new HashMap<>();
  private final String parameter;
  private @Nullable StateColumns columns;

  /** An analyser may save each S-parameter as a block, under a header of its own. */
  private boolean inOtherBlock;

  private StateCsv(int elements, int states, String parameter) {
    this.elements = elements;
    this.states = states;
    this.parameter = parameter;
  }

  /** The S-parameters that a file's headers name. */
  static List<String> parameters(Path file) {
    Set<String> named = new LinkedHashSet<>();
    CsvFile.forEachRow(
        file,
        row -> {
          if (!isFraming(row) && StateColumns.isHeader(row)) {
            named.addAll(StateColumns.parameters(row));
          }
        });
    return List.copyOf(named);
  }

  static StateTable read(
      Path file, GridSize ms1, int phaseBits, OptionalDouble carrierHz, String parameter) {
    StateCsv reader = new StateCsv(ms1.count(), 1 << phaseBits, parameter);
    return reader.table(file, reader.load(file), carrierHz);
  }

  /** A network analyser's sweep of a single state. */
  static Trace trace(Path file, String parameter) {
    StateCsv reader = new StateCsv(1, 1, parameter);
    StateColumns header = reader.load(file);
    List<CsvRow> sweep = reader.rows.getOrDefault(new Key(0, 0), List.of());
    header.requirePlausiblePhases(sweep, false);
    return trace(file.toString(), sweep, header);
  }

  private StateColumns load(Path file) {
    CsvFile.forEachRow(file, this::accept);
    if (columns == null) {
      throw new InputException(file + " has no header that mislab knows; " + headerRemedy());
    }
    return columns;
  }

  private String headerRemedy() {
    return "head the columns as in "
        + (states == 1 ? "Freq(Hz),S21(DB),S21(DEG)" : "state,amplitude,phase_deg");
  }

  private static Trace trace(String name, List<CsvRow> sweep, StateColumns header) {
    Trace trace = new Trace(name);
    for (CsvRow row : sweep) {
      if (!trace.add(header.frequencyHz(row), header.response(row), header.inDegrees())) {
        throw row.problem("this state and frequency are given twice; keep one row");
      }
    }
    return trace;
  }

  /** Writes a table that {@link #read} takes, under some lines of comment. */
  public static void write(Path file, StateTable table, List<String> comment) throws IOException {
    boolean perElement = table.responses().rows() > 1;
    List<String> lines = new ArrayList<>();
    comment.forEach(line -> lines.add("# " + line.replaceAll("[\",;\t]", "")));
    lines.add((perElement ? "element," : "") + "state,amplitude_db,phase_deg");
    for (int m = 0; m < table.responses().rows(); m++) {
      for (int state = 0; state < table.states(); state++) {
        Complex response = table.response(m, state);
        // Rounding first keeps a state at 0 from being written as 360 or -0.
        double phaseDeg =
            Math.floorMod(Math.round(1e4 * Math.toDegrees(response.phaseRad())), 3_600_000) / 1e4;
        double amplitudeDb = Math.round(1e4 * Math.max(-200, Decibels.of(response.power()))) / 1e4;
        lines.add(
            (perElement ? (m + 1) + "," : "")
                + Text.format("%d,%.4f,%.4f", state, amplitudeDb, phaseDeg));
      }
    }
    AtomicFile.write(file, String.join("\n", lines) + "\n");
  }

  /** Network analysers frame their data with these. */
  private static boolean isFraming(CsvRow row) {
    return row.cell(0).matches("(?s)!.*|END|BEGIN.*");
  }

  private void accept(CsvRow row) {
    if (isFraming(row)) {
      return;
    }
    // NumPy's savetxt writes the header as a comment.
    if (StateColumns.isHeader(row) && (columns == null || !row.isComment())) {
      acceptHeader(row);
    } else if (columns == null && OPTION_LINE.matcher(String.join(" ", row.cells())).matches()) {
      throw row.problem("this is a Touchstone file; end its name with .s1p or .s2p");
    } else if (!inOtherBlock && !row.isComment()) {
      acceptValues(row);
    }
  }

  private void acceptHeader(CsvRow row) {
    List<String> named = StateColumns.parameters(row);
    inOtherBlock = !named.isEmpty() && !named.contains(parameter);
    if (inOtherBlock) {
      return;
    }
    if (columns == null) {
      columns = new StateColumns(row, parameter);
    } else if (!columns.isRepeatedBy(row)) {
      throw row.problem("the headings change here; put all columns under one header");
    }
    if (states > 1 && !columns.hasStates()) {
      throw row.problem(
          "no column is headed state; add one, or save one file a state and put {state} in the path in place of its number");
    }
  }

  private void acceptValues(CsvRow row) {
    if (columns == null) {
      if (row.surplusOfNumbers() > 1) {
        throw row.problem("numbers come before any header that mislab knows; " + headerRemedy());
      }
      return;
    }
    if (row.cells().stream().noneMatch(CsvRow::isNumber)) {
      throw row.problem("this row has no numbers; remove it, and put any units in the headings");
    }
    Key key =
        states == 1
            ? new Key(0, 0)
            : new Key(columns.element(row, elements), columns.state(row, states));
    List<CsvRow> sweep = rows.computeIfAbsent(key, unused -> new ArrayList<>());
    sweep.add(row);
    if (sweep.size() > 1 && !columns.hasFrequency()) {
      throw row.problem(
          Text.format(
              "%s is already on line %d; keep one row for it, or add a column frequency_hz",
              describe(key, columns), sweep.get(0).line()));
    }
  }

  private StateTable table(Path file, StateColumns header, OptionalDouble carrierHz) {
    int tables = header.perElement() ? elements : 1;
    // Every row is there before room is made for all elements and states.
    for (int element = 0; element < tables; element++) {
      for (int state = 0; state < states; state++) {
        rowsOf(file, new Key(element, state), header);
      }
    }
    boolean swept = rows.values().stream().anyMatch(sweep -> sweep.size() > 1);
    ComplexMatrix responses =
        ComplexMatrix.of(
            tables,
            states,
            (m, k) -> {
              Key key = new Key(m, k);
              List<CsvRow> sweep = rowsOf(file, key, header);
              return swept
                  ? trace(file + ": " + describe(key, header), sweep, header).at(carrierHz)
                  : header.response(sweep.get(0));
            });
    List<CsvRow> all =
        rows.values().stream().flatMap(List::stream).sorted(comparingLong(CsvRow::line)).toList();
    if (!swept) {
      carrierHz.ifPresent(hz -> all.forEach(row -> header.requireAtCarrier(row, hz)));
    }
    header.requirePlausiblePhases(all, true);
    return new StateTable(responses);
  }

  private List<CsvRow> rowsOf(Path file, Key key, StateColumns header) {
    List<CsvRow> found = rows.get(key);
    if (found == null) {
      throw new InputException(
          Text.format(
              "%s has no row for %s; list states 0 to %d, or check ms1 and phase_bits",
              file, describe(key, header), states - 1));
    }
    return found;
  }

  private static String describe(Key key, StateColumns header) {
    return "state "
        + key.state()
        + (header.perElement() ? " of element " + (key.element() + 1) : "");
  }
}
