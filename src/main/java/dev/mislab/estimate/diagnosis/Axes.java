package dev.mislab.estimate.diagnosis;

import dev.mislab.model.GridSize;
import java.util.List;
import java.util.stream.IntStream;

/** How the grid of positions lies on MS1: first mirrored within itself, then transposed. */
record Axes(boolean swapped, boolean columnsReversed, boolean rowsReversed) {
  static final Axes RIGHT = new Axes(false, false, false);
  static final List<Axes> ALL =
      IntStream.range(0, 8)
          .mapToObj(i -> new Axes((i & 4) != 0, (i & 1) != 0, (i & 2) != 0))
          .toList();

  int faults() {
    return (swapped ? 1 : 0) + (columnsReversed ? 1 : 0) + (rowsReversed ? 1 : 0);
  }

  Shift real(Shift commanded, GridSize grid) {
    return transposed(mirrored(commanded, grid));
  }

  Shift commanded(Shift real, GridSize grid) {
    return mirrored(transposed(real), grid);
  }

  private Shift mirrored(Shift shift, GridSize grid) {
    return new Shift(
        rowsReversed ? grid.rows() - 1 - shift.rows() : shift.rows(),
        columnsReversed ? grid.columns() - 1 - shift.columns() : shift.columns());
  }

  private Shift transposed(Shift shift) {
    return swapped ? new Shift(shift.columns(), shift.rows()) : shift;
  }
}
