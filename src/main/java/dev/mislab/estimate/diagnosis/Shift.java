package dev.mislab.estimate.diagnosis;

/** A distance along MS1, in elements. */
record Shift(double rows, double columns) {
  static final Shift NONE = new Shift(0, 0);

  Shift plus(Shift other) {
    return new Shift(rows + other.rows, columns + other.columns);
  }

  Shift minus(Shift other) {
    return new Shift(rows - other.rows, columns - other.columns);
  }

  /** How many of its two parts are not whole elements. */
  int fractions() {
    return (rows == Math.rint(rows) ? 0 : 1) + (columns == Math.rint(columns) ? 0 : 1);
  }

  boolean isNone() {
    return rows == 0 && columns == 0;
  }
}
