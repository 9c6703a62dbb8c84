package dev.mislab.estimate.diagnosis;

import dev.mislab.model.GridSize;
import java.util.List;
import java.util.stream.Stream;

/**
 * An error in MS2's place that changes smoothly over the grid of positions, as a slightly wrong
 * origin, pitch or angle of the stage gives. All are in elements.
 *
 * @param origin the error at the first position
 * @param perRow what each row of positions adds to it
 * @param perColumn what each column adds
 */
record Misalignment(Shift origin, Shift perRow, Shift perColumn) implements Whereabouts {
  static final Misalignment NONE = new Misalignment(Shift.NONE, Shift.NONE, Shift.NONE);

  /** A wrong pitch, which makes every step longer by this part. */
  static Misalignment stretched(double part) {
    return new Misalignment(Shift.NONE, new Shift(part, 0), new Shift(0, part));
  }

  @Override
  public Shift corner(Shift commanded, int visit, GridSize grid) {
    return commanded.plus(error(commanded));
  }

  /** The longest error at any position. */
  double largest(GridSize grid) {
    return Stream.of(0, grid.rows() - 1)
        .flatMap(row -> Stream.of(new Shift(row, 0), new Shift(row, grid.columns() - 1)))
        .map(this::error)
        .mapToDouble(error -> Math.hypot(error.rows(), error.columns()))
        .max()
        .orElseThrow();
  }

  /** Whether the error differs between positions. */
  boolean grows() {
    return !perRow.isNone() || !perColumn.isNone();
  }

  /**
   * Those that are one step away. A slope turns about the first position, where it needs no other
   * change, or about the middle, where it hardly disturbs a good origin.
   */
  List<Misalignment> neighbours(double step, GridSize grid) {
    Stream.Builder<Misalignment> near = Stream.builder();
    for (Shift move : Shift.alongAxes(step)) {
      near.add(new Misalignment(origin.plus(move), perRow, perColumn));
      for (Shift start : List.of(origin, origin.minus(move.times(0.5)))) {
        if (grid.rows() > 1) {
          Shift slope = perRow.plus(move.times(1.0 / (grid.rows() - 1)));
          near.add(new Misalignment(start, slope, perColumn));
        }
        if (grid.columns() > 1) {
          Shift slope = perColumn.plus(move.times(1.0 / (grid.columns() - 1)));
          near.add(new Misalignment(start, perRow, slope));
        }
      }
    }
    return near.build().toList();
  }

  /** Those that lack one of its six numbers. */
  List<Misalignment> simpler() {
    return Stream.of(
            origin.withOnePartLess().map(less -> new Misalignment(less, perRow, perColumn)),
            perRow.withOnePartLess().map(less -> new Misalignment(origin, less, perColumn)),
            perColumn.withOnePartLess().map(less -> new Misalignment(origin, perRow, less)))
        .flatMap(each -> each)
        .toList();
  }

  private Shift error(Shift commanded) {
    return origin.plus(perRow.times(commanded.rows())).plus(perColumn.times(commanded.columns()));
  }
}
