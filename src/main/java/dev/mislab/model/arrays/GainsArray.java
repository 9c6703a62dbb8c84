package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.tables.Numbers;
import dev.mislab.model.tables.PatternUnit;
import java.util.Optional;

/**
 * Reads C as complex gains. States, degrees and radians fit almost as well as the gains that they
 * stand for, and give a wrong cascade, so real numbers other than 1 and -1 need a declared unit.
 */
final class GainsArray {
  static final String UNIT_ARRAY = "c_unit";
  static final String BITS_ARRAY = "phase_bits";
  static final String UNCONVERTED_ADVICE =
      "has phases that are whole numbers of radians, as if exp(1j * x) had been taken of degrees or states; convert x to radians first";

  private final ArrayFile arrays;
  private final Optional<PatternUnit> unit;
  private final Optional<Integer> phaseBits;

  /** What is not given may be in the file's own {@code c_unit} and {@code phase_bits}. */
  GainsArray(ArrayFile arrays, Optional<PatternUnit> unit, Optional<Integer> phaseBits) {
    this.arrays = arrays;
    Optional<PatternUnit> recorded = arrays.unit(UNIT_ARRAY);
    if (unit.isPresent() && recorded.isPresent() && !unit.equals(recorded)) {
      throw arrays.problem(
          UNIT_ARRAY, "is " + recorded.get().label() + "; correct it, or leave out --c-unit");
    }
    this.unit = unit.or(() -> recorded);
    this.phaseBits = phaseBits;
    if (phaseBits.isPresent() && !this.unit.equals(Optional.of(PatternUnit.STATES))) {
      throw new InputException(
          "--phase-bits is for a C that holds states; add --c-unit states, or leave it out");
    }
  }

  /** Whether these gains would be refused without a declared unit. */
  static boolean needsUnit(BySlab c) {
    return needsUnit(numbers(c));
  }

  private static boolean needsUnit(Numbers c) {
    return (c.areReal() || c.areImaginary()) ? !c.haveUnitMagnitude() : c.areUnconverted();
  }

  /** S x M for all positions, or S x M x U with a set for each. */
  BySlab read(String name) {
    BySlab c = arrays.patterns(name);
    Numbers numbers = numbers(c);
    boolean zero = numbers.areReal() && numbers.areImaginary();
    if (unit.isEmpty() && needsUnit(numbers) && !zero) {
      throw arrays.problem(name, readings(numbers));
    }
    PatternUnit chosen = unit.orElse(PatternUnit.GAINS);
    if (chosen == PatternUnit.GAINS) {
      return c;
    }
    if (!numbers.areReal()) {
      throw arrays.problem(
          name, "is complex, so it holds gains and not " + chosen.label() + "; declare no unit");
    }
    if (chosen == PatternUnit.DEGREES && numbers.areWithinTurn()) {
      throw arrays.problem(
          name, "stays below 6.3, like radians or states and not degrees; correct the unit");
    }
    if (chosen == PatternUnit.RADIANS && numbers.areWhole()) {
      throw arrays.problem(
          name,
          "holds only whole numbers, like degrees or states and not radians; correct the unit");
    }
    double radPerUnit =
        chosen == PatternUnit.STATES
            ? radPerState(name, numbers)
            : chosen == PatternUnit.DEGREES ? Math.PI / 180 : 1;
    return c.map(
        x ->
            ComplexMatrix.of(
                x.rows(), x.columns(), (s, m) -> Complex.polar(1, radPerUnit * x.re(s)[m])));
  }

  private double radPerState(String name, Numbers c) {
    if (phaseBits.isEmpty() && !arrays.has(BITS_ARRAY)) {
      throw arrays.problem(
          "C",
          "holds states, so their number is needed; add --phase-bits N for 2^N evenly spaced states");
    }
    double bits = phaseBits.isPresent() ? phaseBits.get() : arrays.number(BITS_ARRAY);
    if (bits < 1 || bits > Limits.PHASE_BITS || bits % 1 != 0) {
      throw new InputException(
          "the phase bits must be a whole number from 1 to " + Limits.PHASE_BITS);
    }
    int states = 1 << (int) bits;
    if (!c.areStates(states)) {
      throw arrays.problem(
          name,
          "holds %s, but the states are the whole numbers from 0 to %d; number them from 0, and check --phase-bits",
          c.range(),
          states - 1);
    }
    // Check snapshots may be too few to reach every state.
    if (name.equals("C") && c.areStates(states / 2.0)) {
      throw arrays.problem(
          name,
          "holds %s, which may be half of %d states or all the states of fewer bits; correct --phase-bits, or save the phases in degrees",
          c.range(),
          states);
    }
    return 2 * Math.PI / states;
  }

  /** The ways in which undeclared numbers could be read, each with its option. */
  private static String readings(Numbers c) {
    if (c.areImaginary()) {
      return "is purely imaginary, as if the exp of exp(1j * phase) had been left out; save the gains, or add --c-unit gains if these are meant";
    }
    if (!c.areReal()) {
      return UNCONVERTED_ADVICE + ", or add --c-unit gains if these phases are meant";
    }
    return Text.format(
        "holds real numbers, %s, where complex gains are expected. They may be %s%s%sthe gains themselves (add --c-unit gains)",
        c.range(),
        c.areStates(Double.MAX_VALUE) ? "states (add --c-unit states --phase-bits N) or " : "",
        c.areWithinTurn() ? "" : "degrees (add --c-unit degrees) or ",
        c.areWhole() ? "" : "radians (add --c-unit radians) or ");
  }

  private static Numbers numbers(BySlab c) {
    Numbers numbers = new Numbers();
    for (ComplexMatrix x : c.matrices()) {
      for (int i = 0; i < x.rows() * x.columns(); i++) {
        numbers.add(x.get(i / x.columns(), i % x.columns()));
      }
    }
    return numbers;
  }
}
