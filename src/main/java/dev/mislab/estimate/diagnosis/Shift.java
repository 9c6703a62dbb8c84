package dev.mislab.estimate.diagnosis;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A distance along MS1, in elements. */
record Shift(double rows, double columns) {
  static final Shift NONE = new Shift(0, 0);

  /** Steps of these lengths in each of the four directions. */
  static List<Shift> alongAxes(double... lengths) {
    List<Shift> shifts = new ArrayList<>();
    for (double length : lengths) {
      shifts.addAll(
          List.of(
              new Shift(0, length),
              new Shift(0, -length),
              new Shift(length, 0),
              new Shift(-length, 0)));
    }
    return shifts;
  }

  Shift plus(Shift other) {
    return new Shift(rows + other.rows, columns + other.columns);
  }

  Shift minus(Shift other) {
    return new Shift(rows - other.rows, columns - other.columns);
  }

  Shift times(double factor) {
    return new Shift(factor * rows, factor * columns);
  }

  /** To a hundredth of an element, but never to zero. */
  Shift rounded() {
    return new Shift(rounded(rows), rounded(columns));
  }

  private static double rounded(double part) {
    return Math.signum(part) * Math.max(1, Math.rint(100 * Math.abs(part))) / 100;
  }

  /** This shift without its rows, and without its columns, where it has any. */
  Stream<Shift> withOnePartLess() {
    return Stream.of(new Shift(0, columns), new Shift(rows, 0))
        .filter(less -> less.rows != rows || less.columns != columns);
  }

  /** How many of its two parts are not whole elements. */
  int fractions() {
    return (rows == Math.rint(rows) ? 0 : 1) + (columns == Math.rint(columns) ? 0 : 1);
  }

  boolean isNone() {
    return rows == 0 && columns == 0;
  }
}
