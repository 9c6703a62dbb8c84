package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;

/**
 * Values that a term adds to a result.
 *
 * @param name the array's name in result files
 * @param std the error bars, in the shape of the values; empty for values that have none
 */
public record FittedArray(String name, ComplexMatrix values, double[][] std) {
  public static FittedArray exact(String name, ComplexMatrix values) {
    return new FittedArray(name, values, new double[0][]);
  }

  /** Values and variances that are listed row by row. */
  public static FittedArray of(String name, int columns, List<Complex> values, double[] variances) {
    int rows = values.size() / columns;
    double[][] std = new double[rows][];
    Arrays.setAll(
        std,
        row ->
            Arrays.stream(variances, row * columns, (row + 1) * columns).map(Math::sqrt).toArray());
    return new FittedArray(
        name, ComplexMatrix.of(rows, columns, (i, j) -> values.get(i * columns + j)), std);
  }

  /** The same values with their variances multiplied by a factor. */
  public FittedArray widened(double factor) {
    double[][] wider = new double[std.length][];
    Arrays.setAll(
        wider, row -> Arrays.stream(std[row]).map(bar -> bar * Math.sqrt(factor)).toArray());
    return new FittedArray(name, values, wider);
  }
}
