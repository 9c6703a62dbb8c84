package dev.mislab.model.tables;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import dev.mislab.model.StateTable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The measured amplitude and phase of MS1's states: one row a state, or an element and state. */
public final class StateCsv implements StateFile.Source {
  private static final Pattern OPTION_LINE = Pattern.compile("#\\s*[kmg]?hz[\\s,]+s[\\s,].*");

  /** Network analysers frame their data with these. */
  private static final Pattern FRAMING = Pattern.compile("(?s)!.*|END|BEGIN.*");

  /** An analyser may save each S-parameter as a block, under a header of its own. */
  private record Block(CsvRow header, List<String> parameters, List<CsvRow> rows) {}

  private record Selection(StateColumns columns, List<CsvRow> rows) {}

  private final Path file;
  private final int states;
  private final List<Block> blocks = new ArrayList<>();

  /** Splits a file that is to hold so many states. */
  StateCsv(Path file, int states) {
    this.file = file;
    this.states = states;
    CsvFile.forEachRow(file, this::accept);
  }

  /** Writes a table that {@link StateFile} takes, under some lines of comment. */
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

  @Override
  public List<String> parameters() {
    return blocks.stream().flatMap(block -> block.parameters.stream()).distinct().toList();
  }

  @Override
  public Trace trace(String parameter) {
    Selection sweep = select(parameter);
    requireOnceOrSwept("state 0", sweep.rows, sweep.columns);
    sweep.columns.requirePlausiblePhases(sweep.rows, false);
    return sweep.columns.trace(file.toString(), sweep.rows);
  }

  /** Of each state in turn: once for all elements, or for one element after another. */
  List<Complex> responses(String parameter, int elements, OptionalDouble carrierHz) {
    Selection all = select(parameter);
    StateColumns columns = all.columns;
    Map<Integer, List<CsvRow>> sweeps =
        all.rows.stream()
            .collect(
                Collectors.groupingBy(
                    row -> columns.element(row, elements) * states + columns.state(row, states)));
    boolean swept = sweeps.size() < all.rows.size();
    IntFunction<String> name =
        i ->
            "state " + i % states + (columns.perElement() ? " of element " + (i / states + 1) : "");
    sweeps.forEach((i, sweep) -> requireOnceOrSwept(name.apply(i), sweep, columns));
    List<Complex> responses = new ArrayList<>();
    for (int i = 0; i < (columns.perElement() ? elements : 1) * states; i++) {
      List<CsvRow> sweep = sweeps.get(i);
      if (sweep == null) {
        throw InputException.of(
            "%s has no row for %s; list states 0 to %d, or check ms1 and phase_bits",
            file, name.apply(i), states - 1);
      }
      responses.add(
          swept
              ? columns.trace(file + ": " + name.apply(i), sweep).at(carrierHz)
              : columns.response(sweep.get(0)));
    }
    if (!swept) {
      carrierHz.ifPresent(hz -> all.rows.forEach(row -> columns.requireAtCarrier(row, hz)));
    }
    columns.requirePlausiblePhases(all.rows, true);
    return responses;
  }

  private void accept(CsvRow row) {
    if (FRAMING.matcher(row.cell(0)).matches()) {
      return;
    }
    if (StateColumns.isHeader(row)) {
      blocks.add(new Block(row, StateColumns.parameters(row), new ArrayList<>()));
    } else if (blocks.isEmpty() && OPTION_LINE.matcher(row.text()).matches()) {
      throw row.problem("this is a Touchstone file; end its name with .s1p or .s2p");
    } else if (!row.isComment() && !blocks.isEmpty()) {
      blocks.get(blocks.size() - 1).rows.add(row);
    } else if (!row.isComment() && row.surplusOfNumbers() > 1) {
      throw row.problem("numbers come before any header that mislab knows; " + headerRemedy());
    }
  }

  private Selection select(String parameter) {
    StateColumns columns = null;
    List<CsvRow> rows = new ArrayList<>();
    boolean wanted = false;
    for (Block block : blocks) {
      // NumPy's savetxt writes the header as a comment. Any later comment is only that.
      if (columns == null || !block.header.isComment()) {
        wanted = block.parameters.isEmpty() || block.parameters.contains(parameter);
        if (wanted) {
          columns = columns == null ? new StateColumns(block.header, parameter) : columns;
          columns.requireHeader(block.header, states > 1);
        }
      }
      rows.addAll(wanted ? block.rows : List.of());
    }
    if (columns == null) {
      throw new InputException(file + " has no header that mislab knows; " + headerRemedy());
    }
    for (CsvRow row : rows) {
      if (row.cells().stream().noneMatch(CsvRow::isNumber)) {
        throw row.problem("this row has no numbers; remove it, and put any units in the headings");
      }
    }
    return new Selection(columns, rows);
  }

  private static void requireOnceOrSwept(String name, List<CsvRow> rows, StateColumns columns) {
    if (rows.size() > 1 && !columns.hasFrequency()) {
      throw rows.get(1)
          .problem(
              "%s is already on line %d; keep one row for it, or add a column frequency_hz",
              name, rows.get(0).line());
    }
  }

  private String headerRemedy() {
    return "head the columns as in "
        + (states == 1 ? "Freq(Hz),S21(DB),S21(DEG)" : "state,amplitude,phase_deg");
  }
}
