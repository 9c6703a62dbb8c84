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
import org.jspecify.annotations.Nullable;

/** The measured amplitude and phase of MS1's states: one row a state, or an element and state. */
public final class StateCsv {
  private static final String HEADER_REMEDY =
      "start the table with the header state,amplitude,phase_deg";

  private record Key(int element, int state) {}

  private final int elements;
  private final int states;
  private final Map<Key, CsvRow> rows = new HashMap<>();
  private @Nullable StateColumns columns;

  private StateCsv(int elements, int states) {
    this.elements = elements;
    this.states = states;
  }

  public static StateTable read(Path file, GridSize ms1, int phaseBits) {
    StateCsv reader = new StateCsv(ms1.count(), 1 << phaseBits);
    CsvFile.forEachRow(file, reader::accept);
    return reader.table(file);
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
    if (columns == null) {
      // NumPy's savetxt writes the header as a comment.
      if (StateColumns.isHeader(row)) {
        columns = new StateColumns(row);
      } else if (!row.isComment() && row.surplusOfNumbers() > 1) {
        throw row.problem("numbers come before any header; " + HEADER_REMEDY);
      }
    } else if (!row.isComment() && !columns.isRepeatedBy(row)) {
      if (row.cells().stream().noneMatch(CsvRow::isNumber)) {
        throw row.problem("this row has no numbers; remove it, and put any units in the headings");
      }
      Key key = new Key(columns.element(row, elements), columns.state(row, states));
      CsvRow earlier = rows.putIfAbsent(key, row);
      if (earlier != null) {
        throw row.problem(
            Text.format(
                "%s is already on line %d; keep one row for it, at the carrier's frequency",
                describe(key, columns), earlier.line()));
      }
    }
  }

  private StateTable table(Path file) {
    if (columns == null) {
      throw new InputException(file + " has no header; " + HEADER_REMEDY);
    }
    StateColumns header = columns;
    int tables = header.perElement() ? elements : 1;
    List<CsvRow> ordered = new ArrayList<>();
    for (int element = 0; element < tables; element++) {
      for (int state = 0; state < states; state++) {
        ordered.add(row(file, new Key(element, state), header));
      }
    }
    ComplexMatrix responses =
        ComplexMatrix.of(tables, states, (m, k) -> header.response(ordered.get(m * states + k)));
    header.requirePlausiblePhases(ordered);
    return new StateTable(responses);
  }

  private CsvRow row(Path file, Key key, StateColumns header) {
    CsvRow row = rows.get(key);
    if (row == null) {
      throw new InputException(
          Text.format(
              "%s has no row for %s; list states 0 to %d, or check ms1 and phase_bits",
              file, describe(key, header), states - 1));
    }
    return row;
  }

  private static String describe(Key key, StateColumns header) {
    return "state "
        + key.state()
        + (header.perElement() ? " of element " + (key.element() + 1) : "");
  }
}
