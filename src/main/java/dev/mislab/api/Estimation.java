package dev.mislab.api;

import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.results.Analysis;
import java.util.Arrays;
import java.util.List;

/** Fits a tensor that is in memory, with method {@code auto}. */
public final class Estimation {
  private Estimation() {}

  /**
   * Estimates the channels and MS2's response.
   *
   * @param ms1 rows by columns, as in "8x8"
   * @param y rx x tx x S x U
   * @param c the S x M patterns
   * @param positions the position of each slab of {@code y}, from 1; none if it holds them all
   */
  public static Result fit(String ms1, String ms2, Tensor y, ComplexMatrix c, int... positions) {
    Geometry geometry = Geometry.parse(ms1, ms2);
    int[] measured =
        positions.length == 0
            ? geometry.allPositions()
            : Arrays.stream(positions).map(position -> position - 1).toArray();
    Measurement measurement = Measurement.of(geometry, y, c, measured);
    return new Result(Analysis.of(measurement, FitOptions.of(Method.AUTO), false), List.of());
  }
}
