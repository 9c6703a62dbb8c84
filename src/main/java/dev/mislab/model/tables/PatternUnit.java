package dev.mislab.model.tables;

import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.model.StateTable;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.DoublePredicate;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What the numbers in a table of patterns stand for. */
public enum PatternUnit {
  STATES,
  DEGREES,
  RADIANS;

  static final String REMEDY =
      "put a line \"unit: degrees\", \"unit: radians\" or \"unit: states\" above the table";

  public static final double TURN_RAD = 6.3;

  private static final Pattern DECLARATION = Pattern.compile("[#\\s]*units?\\b[\\s:=]*(\\S*)\\s*");
  private static final Pattern HEADING = Pattern.compile(".*[^a-z](deg|degrees|rad|radians)\\W?");

  /** The unit that a row declares, as {@code unit: degrees} or by headings like {@code e1_deg}. */
  static Optional<PatternUnit> declaredBy(CsvRow row, int elements) {
    Matcher declaration = DECLARATION.matcher(Text.lower(String.join(" ", row.cells())));
    if (declaration.matches()) {
      return Optional.of(named(declaration.group(1), row));
    }
    List<PatternUnit> headed =
        row.cells().stream()
            .map(cell -> HEADING.matcher(Text.lower(cell)))
            .filter(Matcher::matches)
            .map(heading -> named(heading.group(1), row))
            .toList();
    // A title such as "azimuth 30 deg, elevation 0 deg" declares nothing.
    if (row.isComment() || headed.size() < elements) {
      return Optional.empty();
    }
    if (headed.stream().distinct().count() > 1) {
      throw row.problem("the headings mix degrees and radians; use one unit");
    }
    return Optional.of(headed.get(0));
  }

  private static PatternUnit named(String word, CsvRow row) {
    return named(word)
        .orElseThrow(() -> row.problem(Text.quote(word) + " is not a unit; " + REMEDY));
  }

  public static Optional<PatternUnit> named(String word) {
    return switch (word) {
      case "state", "states" -> Optional.of(STATES);
      case "deg", "degree", "degrees" -> Optional.of(DEGREES);
      case "rad", "radian", "radians" -> Optional.of(RADIANS);
      default -> Optional.empty();
    };
  }

  public static boolean isState(double value, StateTable table) {
    return value == Math.rint(value) && value >= 0 && value < table.states();
  }

  /**
   * Why a codebook's numbers may not be in their unit, which is states if none is declared.
   *
   * @param all tells whether all the numbers pass a test
   */
  public static Optional<String> doubt(
      Optional<PatternUnit> declared,
      Predicate<DoublePredicate> all,
      StateTable table,
      String remedy) {
    boolean withinTurnRad = all.test(value -> Math.abs(value) < TURN_RAD);
    if (declared.isEmpty()) {
      boolean roundDegrees = all.test(value -> value % 15 == 0 && value <= 360);
      boolean wholeDegrees = table.states() > 360 && all.test(value -> value <= 360);
      return Optional.of("these numbers may be states or degrees; " + remedy)
          .filter(unused -> !withinTurnRad && (roundDegrees || wholeDegrees));
    }
    if (declared.get() == DEGREES && withinTurnRad && !all.test(value -> value == 0)) {
      return Optional.of("all these degrees are below 6.3, like radians; correct the unit");
    }
    if (declared.get() == RADIANS && !withinTurnRad && all.test(value -> value % 1 == 0)) {
      return Optional.of("all these radians are whole numbers, like degrees; correct the unit");
    }
    return Optional.empty();
  }

  /** The state of an element that a number in this unit asks for. */
  public int state(double value, int element, StateTable table, DoubleConsumer onRoundedRad) {
    return switch (this) {
      case STATES -> (int) value;
      case DEGREES -> nearest(Math.toRadians(value), element, table, onRoundedRad);
      case RADIANS -> nearest(value, element, table, onRoundedRad);
    };
  }

  private static int nearest(
      double phaseRad, int element, StateTable table, DoubleConsumer onRoundedRad) {
    int state = table.nearest(element, phaseRad);
    onRoundedRad.accept(
        Math.abs(table.response(element, state).times(Complex.polar(1, -phaseRad)).phaseRad()));
    return state;
  }
}
