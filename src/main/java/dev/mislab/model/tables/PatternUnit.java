package dev.mislab.model.tables;

import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.model.StateTable;
import java.util.Optional;
import java.util.function.DoubleConsumer;

/** What the numbers of patterns stand for, in a table or an array. */
public enum PatternUnit {
  GAINS,
  STATES,
  DEGREES,
  RADIANS;

  public static Optional<PatternUnit> named(String word) {
    return switch (Text.lower(word.strip())) {
      case "gains" -> Optional.of(GAINS);
      case "state", "states" -> Optional.of(STATES);
      case "deg", "degree", "degrees" -> Optional.of(DEGREES);
      case "rad", "radian", "radians" -> Optional.of(RADIANS);
      default -> Optional.empty();
    };
  }

  public String label() {
    return Text.lower(name());
  }

  /** The state of an element that a number in this unit asks for. */
  public int state(Complex value, int element, StateTable table, DoubleConsumer onRoundedRad) {
    if (this == STATES) {
      return (int) value.re();
    }
    double phaseRad =
        this == GAINS
            ? value.phaseRad()
            : this == DEGREES ? Math.toRadians(value.re()) : value.re();
    int state = table.nearest(element, phaseRad);
    onRoundedRad.accept(
        Math.abs(table.response(element, state).times(Complex.polar(1, -phaseRad)).phaseRad()));
    return state;
  }
}
