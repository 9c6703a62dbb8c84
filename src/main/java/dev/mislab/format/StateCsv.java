package dev.mislab.format;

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
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** The measured amplitude and phase of MS1's states: one row a state, or an element and state. */
public final class StateCsv {
  private static final String HEADER_REMEDY =
      "start the table with the header state,amplitude,phase_deg";

  private record Key(int element, int state) {}

  private final int elements;
  private final int states;
  private final Map<Key, List<CsvRow>> rows = new HashMap<>();
  private @Nullable StateColumns columns;

  private StateCsv(int elements, int states) {
    this.elements = elements;
    this.states = states;
  }

  /** A table with one row for each state. */
  public static StateTable read(Path file, GridSize ms1, int phaseBits) {
    return read(file, ms1, phaseBits, OptionalDouble.empty());
  }

  static StateTable read(Path file, GridSize ms1, int phaseBits, OptionalDouble carrierHz) {
    StateCsv reader = new StateCsv(ms1.count(), 1 << phaseBits);
    CsvFile.forEachRow(file, reader::accept);
    return reader.table(file, carrierHz);
  }

  /** A network analyser's sweep of a single state. */
  static Trace trace(Path file) {
    StateCsv reader = new StateCsv(1, 1);
    CsvFile.forEachRow(file, reader::accept);
    if (reader.columns == null) {
      throw new InputException(
          file + " has no header; start it with one such as Freq(Hz),S21(DB),S21(DEG)");
    }
    return trace(
        file.toString(), reader.rows.getOrDefault(new Key(0, 0), List.of()), reader.columns);
  }

  private static Trace trace(String name, List<CsvRow> sweep, StateColumns header) {
    Trace trace = new Trace(name);
    for (CsvRow row : sweep) {
      if (!trace.add(header.frequencyHz(row), header.response(row))) {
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

  private void accept(CsvRow row) {
    // Network analysers frame their data with these.
    if (row.cell(0).matches("(?s)!.*|END|BEGIN.*")) {
      return;
    }
    if (columns == null) {
      // NumPy's savetxt writes the header as a comment.
      if (StateColumns.isHeader(row)) {
        columns = new StateColumns(row);
        if (states > 1 && !columns.hasStates()) {
          throw row.problem(
              "no column is headed state; add one, or save one file a state and put {state} in the path in place of its number");
        }
      } else if (!row.isComment() && row.surplusOfNumbers() > 1) {
        throw row.problem("numbers come before any header; " + HEADER_REMEDY);
      }
    } else if (!row.isComment() && !columns.isRepeatedBy(row)) {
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
  }

  private StateTable table(Path file, OptionalDouble carrierHz) {
    if (columns == null) {
      throw new InputException(file + " has no header; " + HEADER_REMEDY);
    }
    StateColumns header = columns;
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
    header.requirePlausiblePhases(rows.values().stream().flatMap(List::stream).toList());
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
