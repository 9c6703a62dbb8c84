package dev.mislab.model;

import dev.mislab.base.Text;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.stream.IntStream;

/** What a file numbers column by column, as MATLAB's reshape does. mislab numbers row by row. */
public enum ColumnMajor {
  NONE,
  ELEMENTS,
  POSITIONS,
  BOTH;

  public String label() {
    return Text.lower(name());
  }

  /** For each place in a grid, counted row by row, its number when counted column by column. */
  public static int[] byColumns(GridSize grid) {
    return IntStream.range(0, grid.count())
        .map(i -> i % grid.columns() * grid.rows() + i / grid.columns())
        .toArray();
  }

  /** For each element, its column in the file's C and D. */
  public int[] elements(Geometry geometry) {
    return numbers(geometry.ms1(), this == ELEMENTS || this == BOTH);
  }

  /** For each position, its number in the file, from 0. */
  public int[] positions(Geometry geometry) {
    return numbers(geometry.positions(), this == POSITIONS || this == BOTH);
  }

  /** Whether both give the same numbers here, as all do on a single row. */
  public boolean isSameAs(ColumnMajor other, Geometry geometry) {
    return Arrays.equals(elements(geometry), other.elements(geometry))
        && Arrays.equals(positions(geometry), other.positions(geometry));
  }

  /** Data that was taken to be numbered as {@code assumed}, now taken to be numbered like this. */
  public Measurement renumber(Measurement data, ColumnMajor assumed) {
    Geometry geometry = data.geometry();
    int[] elements = chained(elements(geometry), inverse(assumed.elements(geometry)));
    int[] inFile = chained(data.positions(), assumed.positions(geometry));
    return new Measurement(
        geometry,
        data.y(),
        data.patterns().map(c -> columns(c, elements)),
        chained(inFile, inverse(positions(geometry))),
        data.visitOrder(),
        data.noiseVariance(),
        data.checks()
            .map(
                checks ->
                    new CheckSnapshots(
                        checks.y(), checks.patterns().map(c -> columns(c, elements)))),
        data.kind());
  }

  public static ComplexMatrix columns(ComplexMatrix matrix, int[] picked) {
    return ComplexMatrix.of(matrix.rows(), picked.length, (r, m) -> matrix.get(r, picked[m]));
  }

  private static int[] numbers(GridSize grid, boolean byColumns) {
    return byColumns ? byColumns(grid) : IntStream.range(0, grid.count()).toArray();
  }

  private static int[] chained(int[] first, int[] then) {
    return Arrays.stream(first).map(i -> then[i]).toArray();
  }

  private static int[] inverse(int[] order) {
    int[] inverse = new int[order.length];
    for (int i = 0; i < order.length; i++) {
      inverse[order[i]] = i;
    }
    return inverse;
  }
}
