package dev.mislab.model.tables;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.base.TextFile;
import dev.mislab.math.Complex;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Touchstone files of version 1 or 2, with one port or two. */
final class Touchstone {
  private static final Pattern NAME = Pattern.compile("(?s).*\\.(?:s([0-9]{1,2})p|ts)");
  private static final Pattern KEYWORD = Pattern.compile("\\[([^]]*)]\\s*(.*)");

  /** The noise parameters that may follow the data of two ports have this many numbers a line. */
  private static final int NOISE_NUMBERS = 5;

  private final Trace trace;
  private final String parameter;
  private final List<Double> point = new ArrayList<>();
  private int ports;
  private double unitHz;
  private String form = "";
  private boolean version2;
  private boolean inData = true;
  private boolean triangular;
  private String dataOrder = "";
  private double lastHz = Double.NEGATIVE_INFINITY;

  private Touchstone(Path file, String parameter) {
    this.parameter = parameter;
    trace = new Trace(file.toString());
    Matcher name = NAME.matcher(Text.lower(file.toString()));
    ports = name.matches() && name.group(1) != null ? Integer.parseInt(name.group(1)) : 0;
  }

  static boolean isNamed(Path file) {
    return NAME.matcher(Text.lower(file.toString())).matches();
  }

  static List<String> parameters(Path file) {
    return parsed(file, "S11").ports == 1 ? List.of("S11") : List.of("S11", "S21", "S12", "S22");
  }

  /** {@code parameter} is one of the file's {@link #parameters}. */
  static Trace read(Path file, String parameter) {
    return parsed(file, parameter).trace;
  }

  private static Touchstone parsed(Path file, String parameter) {
    Touchstone reader = new Touchstone(file, parameter);
    long number = 0;
    for (String line : CsvFile.plain(TextFile.read(file)).lines().toList()) {
      String code = Text.lower(line.replaceFirst("!.*", "").strip());
      number++;
      if (!code.isEmpty()) {
        reader.accept(
            code, new CsvRow(file, number, List.of(code.replaceFirst("^#\\s*", "").split("\\s+"))));
      }
    }
    if (!reader.point.isEmpty()) {
      throw new InputException(file + " ends in the middle of a point; copy or save it again");
    }
    return reader;
  }

  private void accept(String code, CsvRow row) {
    Matcher keyword = KEYWORD.matcher(code);
    if (keyword.matches()) {
      acceptKeyword(keyword.group(1), keyword.group(2), row);
    } else if (code.startsWith("#")) {
      acceptOptions(row);
    } else if (inData) {
      acceptNumbers(row);
    }
  }

  private void acceptKeyword(String keyword, String value, CsvRow row) {
    version2 = true;
    inData = keyword.equals("network data");
    switch (keyword) {
      case "number of ports" -> ports = value.matches("[0-9]{1,2}") ? Integer.parseInt(value) : 0;
      case "two-port data order" -> dataOrder = value;
      case "matrix format" -> triangular = !value.equals("full");
      case "mixed-mode order" ->
          throw row.problem("mixed-mode parameters are not read; save single-ended ones");
      default -> {}
    }
  }

  /** Only the first option line counts, and what it leaves out is GHz and MA. */
  private void acceptOptions(CsvRow row) {
    if (!form.isEmpty()) {
      return;
    }
    form = "ma";
    unitHz = 1e9;
    for (String word : row.cells()) {
      if (Set.of("db", "ma", "ri").contains(word)) {
        form = word;
      } else if (!Set.of("", "s", "r").contains(word) && !CsvRow.isNumber(word)) {
        unitHz =
            Trace.unitHz(word)
                .orElseThrow(
                    () ->
                        row.problem(
                            Text.quote(word)
                                + " is not an option for S-parameters; expected a line such as # GHz S DB R 50"));
      }
    }
  }

  private void acceptNumbers(CsvRow row) {
    if (form.isEmpty()) {
      throw row.problem(
          "no option line has said whether these are dB, magnitudes or real parts; put one above, such as # GHz S DB R 50");
    }
    if (ports != 1 && ports != 2) {
      throw row.problem(
          "only one or two ports are read; save the path through the surface as .s2p");
    }
    if (ports == 2
        && !version2
        && row.cells().size() == NOISE_NUMBERS
        && row.number(0, "the frequency") * unitHz <= lastHz) {
      inData = false;
      return;
    }
    int numbers = ports == 1 ? 3 : triangular ? 7 : 9;
    IntStream.range(0, row.cells().size())
        .forEach(i -> point.add(row.number(i, "value " + (i + 1))));
    // Only version 2 may wrap a point over several lines.
    if (point.size() > numbers || (point.size() < numbers && !version2)) {
      throw row.problem(
          Text.format(
              "%s, but a point of %s has %d; check the file's extension",
              Text.count(point.size(), "number"), Text.count(ports, "port"), numbers));
    }
    if (point.size() == numbers) {
      int at = 1 + 2 * place(row);
      lastHz = point.get(0) * unitHz;
      if (!trace.add(lastHz, response(point.get(at), point.get(at + 1), row), !form.equals("ri"))) {
        throw row.problem("this frequency is given twice; keep one sweep in a file");
      }
      point.clear();
    }
  }

  /** Which of a point's values the parameter is. A triangular matrix has one for S21 and S12. */
  private int place(CsvRow row) {
    if (ports == 1) {
      return 0;
    }
    if (triangular) {
      return parameter.equals("S11") ? 0 : parameter.equals("S22") ? 2 : 1;
    }
    return switch (version2 ? dataOrder : "21_12") {
      case "21_12" -> List.of("S11", "S21", "S12", "S22").indexOf(parameter);
      case "12_21" -> List.of("S11", "S12", "S21", "S22").indexOf(parameter);
      default ->
          throw row.problem(
              "S21 may come before S12 or after it; put [Two-Port Data Order] 21_12 or 12_21 above the data");
    };
  }

  private Complex response(double first, double second, CsvRow row) {
    if (form.equals("ri")) {
      return new Complex(first, second);
    }
    if (form.equals("ma") ? first < 0 : first > 200) {
      throw row.problem(
          "the magnitude does not suit the option line's "
              + form.toUpperCase(Locale.ROOT)
              + "; correct that line");
    }
    return Complex.polar(
        form.equals("db") ? Math.pow(10, first / 20) : first, Math.toRadians(second));
  }
}
