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
final class Touchstone implements StateFile.Source {
  private static final Pattern NAME = Pattern.compile("(?s).*\\.(?:s([0-9]{1,2})p|ts)");
  private static final Pattern KEYWORD = Pattern.compile("\\[([^]]*)]\\s*(.*)");

  /** The noise parameters that may follow the data of two ports have this many numbers a line. */
  private static final int NOISE_NUMBERS = 5;

  /** A frequency and a pair of numbers for each S-parameter, with the line that ends them. */
  private record Point(CsvRow row, double[] numbers) {}

  private final Path file;
  private final List<Point> points = new ArrayList<>();
  private final List<Double> point = new ArrayList<>();
  private int ports;
  private double unitHz;
  private String form = "";
  private boolean version2;
  private boolean inData = true;
  private boolean triangular;
  private String dataOrder = "";
  private double lastHz = Double.NEGATIVE_INFINITY;

  Touchstone(Path file) {
    this.file = file;
    Matcher name = NAME.matcher(Text.lower(file.toString()));
    ports = name.matches() && name.group(1) != null ? Integer.parseInt(name.group(1)) : 0;
    long number = 0;
    for (String line : CsvFile.plain(TextFile.read(file)).lines().toList()) {
      String code = Text.lower(line.replaceFirst("!.*", "").strip());
      number++;
      if (!code.isEmpty()) {
        accept(
            code, new CsvRow(file, number, List.of(code.replaceFirst("^#\\s*", "").split("\\s+"))));
      }
    }
    if (!point.isEmpty()) {
      throw new InputException(file + " ends in the middle of a point; copy or save it again");
    }
    // A wrong option line may show only in S11, whichever parameter is wanted.
    trace("S11");
  }

  static boolean isNamed(Path file) {
    return NAME.matcher(Text.lower(file.toString())).matches();
  }

  @Override
  public List<String> parameters() {
    return ports == 1 ? List.of("S11") : List.of("S11", "S21", "S12", "S22");
  }

  @Override
  public Trace trace(String parameter) {
    Trace trace = new Trace(file.toString());
    for (Point each : points) {
      int at = 1 + 2 * place(parameter, each.row);
      trace.add(
          each.row,
          each.numbers[0] * unitHz,
          response(each.numbers[at], each.numbers[at + 1], each.row),
          !form.equals("ri"));
    }
    return trace;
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
                            "%s is not an option for S-parameters; expected a line such as # GHz S DB R 50",
                            Text.quote(word)));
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
          "%s, but a point of %s has %d; check the file's extension",
          Text.count(point.size(), "number"), Text.count(ports, "port"), numbers);
    }
    if (point.size() == numbers) {
      lastHz = point.get(0) * unitHz;
      points.add(new Point(row, point.stream().mapToDouble(Double::doubleValue).toArray()));
      point.clear();
    }
  }

  /** Which of a point's values the parameter is. A triangular matrix has one for S21 and S12. */
  private int place(String parameter, CsvRow row) {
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
          "the magnitude does not suit the option line's %s; correct that line",
          form.toUpperCase(Locale.ROOT));
    }
    return Complex.polar(
        form.equals("db") ? Math.pow(10, first / 20) : first, Math.toRadians(second));
  }
}
