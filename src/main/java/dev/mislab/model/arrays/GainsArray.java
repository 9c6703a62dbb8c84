package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.tables.PatternUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads C as complex gains. States, degrees and radians fit almost as well as the gains that they
 * stand for, and give a wrong cascade, so real numbers other than 1 and -1 need a declared unit.
 */
public final class GainsArray {
  /** What the numbers in C stand for. */
  public enum Unit {
    GAINS,
    STATES,
    DEGREES,
    RADIANS;

    String label() {
      return Text.lower(name());
    }
  }

  static final String UNIT_ARRAY = "c_unit";
  static final String UNCONVERTED_ADVICE =
      "has phases that are whole numbers of radians, as if exp(1j * x) had been taken of degrees or states; convert x to radians first";
  private static final double ROUNDING = 1e-5;

  /** Gains whose phases are these numbers came from exp(1j * x) with x in states or degrees. */
  private static final List<Complex> UNCONVERTED =
      IntStream.concat(IntStream.rangeClosed(1, 8), IntStream.rangeClosed(-8, 8).map(k -> 45 * k))
          .mapToObj(x -> Complex.polar(1, x))
          .toList();

  private final ArrayFile arrays;
  private final Optional<Unit> unit;
  private final Optional<Integer> phaseBits;

  /** What is not given may be in the file's own {@code c_unit} and {@code phase_bits}. */
  GainsArray(ArrayFile arrays, Optional<Unit> unit, Optional<Integer> phaseBits) {
    this.arrays = arrays;
    Optional<Unit> recorded =
        arrays.has(UNIT_ARRAY) ? Optional.of(recordedUnit(arrays)) : Optional.empty();
    if (unit.isPresent() && recorded.isPresent() && !unit.equals(recorded)) {
      throw arrays.problem(
          UNIT_ARRAY, "is " + recorded.get().label() + "; correct it, or leave out --c-unit");
    }
    this.unit = unit.or(() -> recorded);
    this.phaseBits = phaseBits;
    if (phaseBits.isPresent() && !this.unit.equals(Optional.of(Unit.STATES))) {
      throw new InputException(
          "--phase-bits is for a C that holds states; add --c-unit states, or leave it out");
    }
  }

  /** Whether these gains would be refused without a declared unit. */
  static boolean needsUnit(BySlab c) {
    return (isReal(c) || isImaginary(c)) ? !all(c, v -> v.power() == 1) : isUnconverted(values(c));
  }

  /** S x M for all positions, or S x M x U with a set for each. */
  BySlab read(String name) {
    BySlab c = arrays.patterns(name);
    if (unit.isEmpty() && needsUnit(c) && !all(c, v -> v.power() == 0)) {
      throw arrays.problem(name, readings(c));
    }
    Unit chosen = unit.orElse(Unit.GAINS);
    if (chosen == Unit.GAINS) {
      return c;
    }
    if (!isReal(c)) {
      throw arrays.problem(
          name, "is complex, so it holds gains and not " + chosen.label() + "; declare no unit");
    }
    double radPerUnit = chosen == Unit.STATES ? radPerState(name, c) : radPerAngle(name, c, chosen);
    return c.map(
        x ->
            ComplexMatrix.of(
                x.rows(), x.columns(), (s, m) -> Complex.polar(1, radPerUnit * x.re(s)[m])));
  }

  private double radPerAngle(String name, BySlab c, Unit declared) {
    boolean small = all(c, v -> Math.abs(v.re()) < PatternUnit.TURN_RAD);
    boolean whole = all(c, v -> v.re() % 1 == 0);
    if (declared == Unit.DEGREES && small) {
      throw arrays.problem(
          name, "stays below 6.3, like radians or states and not degrees; correct the unit");
    }
    if (declared == Unit.RADIANS && whole) {
      throw arrays.problem(
          name,
          "holds only whole numbers, like degrees or states and not radians; correct the unit");
    }
    return declared == Unit.DEGREES ? Math.PI / 180 : 1;
  }

  private double radPerState(String name, BySlab c) {
    double bits = phaseBits.map(Integer::doubleValue).orElseGet(this::recordedBits);
    if (bits < 1 || bits > Limits.PHASE_BITS || bits % 1 != 0) {
      throw new InputException(
          "the phase bits must be a whole number from 1 to " + Limits.PHASE_BITS);
    }
    int states = 1 << (int) bits;
    if (!all(c, v -> v.re() % 1 == 0 && v.re() >= 0 && v.re() < states)) {
      throw arrays.problem(
          name,
          Text.format(
              "holds %s, but the states are the whole numbers from 0 to %d; number them from 0, and check --phase-bits",
              range(c), states - 1));
    }
    // Check snapshots may be too few to reach every state.
    if (name.equals("C") && all(c, v -> 2 * v.re() < states)) {
      throw arrays.problem(
          name,
          Text.format(
              "holds %s, which may be half of %d states or all the states of fewer bits; correct --phase-bits, or save the phases in degrees",
              range(c), states));
    }
    return 2 * Math.PI / states;
  }

  private double recordedBits() {
    if (!arrays.has("phase_bits")) {
      throw arrays.problem(
          "C",
          "holds states, so their number is needed; add --phase-bits N for 2^N evenly spaced states");
    }
    return arrays.number("phase_bits");
  }

  /** The ways in which undeclared numbers could be read, each with its option. */
  private static String readings(BySlab c) {
    if (isImaginary(c)) {
      return "is purely imaginary, as if the exp of exp(1j * phase) had been left out; save the gains, or add --c-unit gains if these are meant";
    }
    if (!isReal(c)) {
      return UNCONVERTED_ADVICE + ", or add --c-unit gains if these phases are meant";
    }
    List<String> readings = new ArrayList<>();
    double largest = values(c).mapToDouble(v -> Math.abs(v.re())).max().orElse(0);
    boolean whole = all(c, v -> v.re() % 1 == 0);
    if (whole && all(c, v -> v.re() >= 0)) {
      readings.add("states (add --c-unit states --phase-bits N)");
    }
    if (largest >= PatternUnit.TURN_RAD) {
      readings.add("degrees (add --c-unit degrees)");
    }
    if (!whole) {
      readings.add("radians (add --c-unit radians)");
    }
    readings.add("the gains themselves (add --c-unit gains)");
    return "holds real numbers, "
        + range(c)
        + ", where complex gains are expected. They may be "
        + String.join(" or ", readings);
  }

  private static Unit recordedUnit(ArrayFile arrays) {
    String text = Text.lower(arrays.text(UNIT_ARRAY).strip());
    return Arrays.stream(Unit.values())
        .filter(known -> known.label().equals(text))
        .findFirst()
        .orElseThrow(() -> arrays.problem(UNIT_ARRAY, "must be gains, states, degrees or radians"));
  }

  static boolean isUnconverted(Stream<Complex> gains) {
    return gains.allMatch(
        v -> UNCONVERTED.stream().anyMatch(x -> x.minus(v).magnitude() < ROUNDING));
  }

  private static boolean isReal(BySlab c) {
    return all(c, v -> v.im() == 0);
  }

  private static boolean isImaginary(BySlab c) {
    return all(c, v -> v.re() == 0);
  }

  private static String range(BySlab c) {
    DoubleSummaryStatistics range = values(c).mapToDouble(Complex::re).summaryStatistics();
    return Text.format("from %s to %s", shown(range.getMin()), shown(range.getMax()));
  }

  private static String shown(double value) {
    return value == (int) value ? Integer.toString((int) value) : Text.format("%.4g", value);
  }

  private static boolean all(BySlab c, Predicate<Complex> test) {
    return values(c).allMatch(test);
  }

  private static Stream<Complex> values(BySlab c) {
    return c.matrices().stream()
        .flatMap(
            x ->
                IntStream.range(0, x.rows() * x.columns())
                    .mapToObj(i -> x.get(i / x.columns(), i % x.columns())));
  }
}
