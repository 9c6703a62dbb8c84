package dev.mislab.model.tables;

import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The header of a state table: which column holds what, and in which unit. */
final class StateColumns {
  private static final Pattern STATE = Pattern.compile("state(index|number|no)?");
  private static final Pattern ELEMENT = Pattern.compile("element(index|number|no)?");
  private static final Pattern PHASE = Pattern.compile("(?:phase|angle)(deg(?:rees?)?|rad\\w*|)");
  private static final Pattern AMPLITUDE =
      Pattern.compile("(?:amplitude|magnitude|amp|mag|gain|loss|insertionloss)(db|lin(?:ear)?|)");
  private static final Pattern REAL = Pattern.compile("real");
  private static final Pattern IMAGINARY = Pattern.compile("imag");
  private static final Pattern FREQUENCY = Pattern.compile("freq(?:uency)?([kmg]?hz|)");
  private static final Pattern PARAMETER = Pattern.compile("(.*?)(?:trc[0-9]+)?(s[1-9][1-9])(.*)");

  private final CsvRow header;
  private final List<String> names;

  private final Optional<Integer> element;

  /** With real and imaginary parts, the amplitude and the phase are the columns of those. */
  private final boolean cartesian;

  private final int phase;
  private final int amplitude;

  /** Of a network analyser's columns, those of one S-parameter count. */
  StateColumns(CsvRow header, String parameter) {
    this.header = header;
    names = translated(names(header), parameter);

    element = find(ELEMENT);
    cartesian = find(PHASE).isEmpty() && find(REAL).isPresent();
    phase = cartesian ? required(IMAGINARY, "imag") : required(PHASE, "phase_deg or phase_rad");
    amplitude =
        cartesian
            ? required(REAL, "real")
            : required(AMPLITUDE, "amplitude, amplitude_db or loss_db");
    if (List.of("phase", "angle").contains(names.get(phase))) {
      throw header.problem(
          heading(phase) + " may be in degrees or radians; head it phase_deg or phase_rad");
    }
    if (!inDecibels() && (isLoss() || names.get(amplitude).equals("gain"))) {
      throw header.problem(
          heading(amplitude)
              + " may be in dB or linear; head it loss_db, amplitude_db or amplitude_linear");
    }
  }

  /** The S-parameters that a header names. */
  static List<String> parameters(CsvRow header) {
    return names(header).stream()
        .map(PARAMETER::matcher)
        .filter(Matcher::matches)
        .map(parts -> parts.group(2).toUpperCase(Locale.ROOT))
        .distinct()
        .toList();
  }

  static boolean isHeader(CsvRow row) {
    return isHeader(names(row))
        || parameters(row).stream()
            .anyMatch(parameter -> isHeader(translated(names(row), parameter)));
  }

  private static boolean isHeader(List<String> names) {
    Predicate<Pattern> headed = kind -> names.stream().anyMatch(kind.asMatchPredicate());
    return Stream.of(STATE, FREQUENCY).anyMatch(headed)
        && Stream.of(PHASE, AMPLITUDE, REAL).anyMatch(headed);
  }

  /** Refuses a block's header unless it is this one again, with a column of states if need be. */
  void requireHeader(CsvRow row, boolean withStates) {
    if (!names(row).equals(names(header))) {
      throw row.problem("the headings change here; put all columns under one header");
    }
    if (withStates && find(STATE).isEmpty()) {
      throw row.problem(
          "no column is headed state; add one, or save one file a state and put {state} in the path in place of its number");
    }
  }

  boolean hasFrequency() {
    return find(FREQUENCY).isPresent();
  }

  /** The sweep in some rows. {@code name} begins its messages. */
  Trace trace(String name, List<CsvRow> rows) {
    int column = required(FREQUENCY, "frequency_hz");
    Optional<Double> unitHz = unitHz(column);
    if (unitHz.isEmpty()) {
      throw header.problem(
          "%s may be in Hz, MHz or GHz; add the unit, as in frequency_ghz", heading(column));
    }
    Trace trace = new Trace(name);
    for (CsvRow row : rows) {
      trace.add(
          row, unitHz.get() * row.number(column, "the frequency"), response(row), inDegrees());
    }
    return trace;
  }

  /** Refuses a row, which is not part of a sweep, if it says that it is for another frequency. */
  void requireAtCarrier(CsvRow row, double carrierHz) {
    Optional<Integer> column = find(FREQUENCY).filter(c -> CsvRow.isNumber(row.cell(c)));
    if (column.isEmpty()) {
      return;
    }
    double value = row.number(column.get(), "the frequency");
    if (!unitHz(column.get())
        .map(hz -> Trace.isNear(value * hz, carrierHz))
        .orElseGet(() -> Trace.mayBeAt(value, carrierHz))) {
      throw row.problem(
          "%s is %s, but the carrier is at %.6g GHz; correct carrier_hz under [radio], or measure there",
          heading(column.get()), row.cell(column.get()), carrierHz / 1e9);
    }
  }

  private Optional<Double> unitHz(int column) {
    return Trace.unitHz(names.get(column).replaceFirst("freq(uency)?", ""));
  }

  boolean perElement() {
    return element.isPresent();
  }

  /** The row's element from 0, which is 0 in a table that serves all elements. */
  int element(CsvRow row, int elements) {
    return element.map(column -> whole(row, column, "element", 1, elements) - 1).orElse(0);
  }

  int state(CsvRow row, int states) {
    return whole(row, required(STATE, "state"), "state", 0, states - 1);
  }

  Complex response(CsvRow row) {
    if (row.cells().size() > names.size()) {
      throw row.problem(
          "more values than headings; with decimal commas, separate the columns by semicolons");
    }
    if (cartesian) {
      Complex response =
          new Complex(
              row.number(amplitude, "the real part"), row.number(phase, "the imaginary part"));
      if (response.power() == 0) {
        throw row.problem("the response is zero; check that it was measured");
      }
      return response;
    }
    double angle = row.number(phase, "the phase");
    return Complex.polar(magnitude(row), inDegrees() ? Math.toRadians(angle) : angle);
  }

  /** Refuses phases that make sense only in the other unit. One state alone may stay near 0. */
  void requirePlausiblePhases(List<CsvRow> rows, boolean allStates) {
    Numbers phases = new Numbers();
    rows.forEach(row -> phases.add(new Complex(row.number(phase, "the phase"), 0)));
    double largest = phases.largest();
    if (!cartesian && (inDegrees() ? allStates && phases.areWithinTurn() : largest > 4 * Math.PI)) {
      throw header.problem(
          "%s reaches %.4g, which looks like %s; correct the heading or the values",
          heading(phase), largest, inDegrees() ? "radians" : "degrees or an unwrapped phase");
    }
  }

  private double magnitude(CsvRow row) {
    double value = row.number(amplitude, "the amplitude");
    String shown = heading(amplitude) + " is " + row.cell(amplitude);
    if (inDecibels()) {
      if (isLoss() && value < 0) {
        throw row.problem(shown + ", a gain; write a loss as positive, or head it amplitude_db");
      }
      if (Math.abs(value) > 200) {
        throw row.problem(shown + "; give a level within 200 dB");
      }
      return Math.pow(10, (isLoss() ? -value : value) / 20);
    }
    if (value <= 0 || (value > 1 && !names.get(amplitude).contains("lin"))) {
      throw row.problem(
          shown
              + ", but a linear amplitude is above 0 and at most 1; head the column amplitude_db or"
              + " loss_db for dB, or amplitude_linear to allow more than 1");
    }
    return value;
  }

  private boolean inDegrees() {
    return !cartesian && names.get(phase).contains("deg");
  }

  private boolean inDecibels() {
    return names.get(amplitude).endsWith("db");
  }

  private boolean isLoss() {
    return names.get(amplitude).contains("loss");
  }

  private String heading(int column) {
    return Text.quote(header.cell(column));
  }

  private int required(Pattern name, String expected) {
    return find(name)
        .orElseThrow(
            () ->
                header.problem(
                    "no column is headed %s; rename the one that holds it, or add one", expected));
  }

  private Optional<Integer> find(Pattern name) {
    List<Integer> found =
        IntStream.range(0, names.size())
            .filter(column -> name.matcher(names.get(column)).matches())
            .boxed()
            .toList();
    if (found.size() > 1) {
      throw header.problem(
          heading(found.get(0)) + " and " + heading(found.get(1)) + " say the same; keep one");
    }
    return found.stream().findFirst();
  }

  private static int whole(CsvRow row, int column, String what, int min, int max) {
    double value = row.number(column, "the " + what);
    if (value != Math.rint(value) || value < min || value > max) {
      throw row.problem(
          "%s %s is not from %d to %d; number the %ss from %d in decimal, and check ms1 and phase_bits",
          what, row.cell(column), min, max, what, min);
    }
    return (int) value;
  }

  /** Headings without case or punctuation, so that "Phase (deg)" is {@code phase_deg}. */
  private static List<String> names(CsvRow row) {
    return row.cells().stream()
        .map(cell -> Text.lower(cell).replace("\u00b0", "deg").replace("\u0131", "i"))
        .map(name -> name.replace("\u03c0", "pi").replaceAll("[^a-z0-9]", ""))
        .toList();
  }

  /** A network analyser's headings, such as S21(DB), as ours. Other parameters' become empty. */
  private static List<String> translated(List<String> names, String parameter) {
    return names.stream().map(name -> translated(name, parameter)).toList();
  }

  private static String translated(String name, String parameter) {
    Matcher parts = PARAMETER.matcher(name);
    if (!parts.matches()) {
      return name;
    }
    String rest = parts.group(2).equalsIgnoreCase(parameter) ? parts.group(1) + parts.group(3) : "";
    // A final "u" is Keysight's mark for no unit. "ang" is Rohde & Schwarz's, and in degrees.
    return switch (rest) {
      case "db", "logmag", "logmagdb" -> "amplitudedb";
      case "linmag", "linmagu" -> "amplitudelinear";
      case "deg", "ang", "angdegdeg", "unwrappedphasedeg" -> "phasedeg";
      case "rad" -> "phaserad";
      case "re", "realu" -> "real";
      case "im", "imagu", "imaginary" -> "imag";
      default -> rest;
    };
  }
}
