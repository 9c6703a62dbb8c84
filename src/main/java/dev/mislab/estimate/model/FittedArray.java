package dev.mislab.estimate.model;

import dev.mislab.base.InputException;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.Map;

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

  /** With variances that are listed row by row. */
  public static FittedArray of(String name, ComplexMatrix values, double[] variances) {
    int width = values.columns();
    double[][] std = new double[values.rows()][];
    Arrays.setAll(
        std,
        row -> Arrays.stream(variances, row * width, (row + 1) * width).map(Math::sqrt).toArray());
    return new FittedArray(name, values, std);
  }

  /** One of a stored result's arrays, which must have this shape. */
  public static ComplexMatrix stored(
      Map<String, ComplexMatrix> arrays, String name, int rows, int columns) {
    ComplexMatrix stored = arrays.getOrDefault(name, new ComplexMatrix(0, 0));
    if (stored.rows() != rows || stored.columns() != columns) {
      throw InputException.of(
          "%s is %d x %d, but it must be %d x %d; save the result again with mislab estimate",
          name, stored.rows(), stored.columns(), rows, columns);
    }
    return stored;
  }
}
