package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.terms.Footprint;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.results.Residuals;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** D at each offset from MS2's first element, up to two elements beyond its edge. */
final class FootprintPlot {
  private static final int MARGIN = 2;
  private static final Complex UNKNOWN = new Complex(Double.NaN, Double.NaN);

  private record Cell(Complex d, double std) {}

  private final Measurement measurement;
  private final Estimate estimate;
  private final GridSize ms2;
  private final ComplexMatrix d;
  private final int[] slabs;
  private final Set<Integer> unidentified;
  private final Optional<FittedArray> fitted;

  FootprintPlot(Measurement measurement, Estimate estimate) {
    this.measurement = measurement;
    this.estimate = estimate;
    ms2 = measurement.geometry().ms2();
    d = estimate.d();
    slabs = new Residuals(measurement, estimate).usableSlabs();
    unidentified = new HashSet<>(estimate.unidentified());
    fitted =
        estimate.arrays().stream().filter(array -> array.name().equals(Footprint.KEY)).findFirst();
  }

  ObjectNode toJson() {
    int[] rows = IntStream.range(-MARGIN, ms2.rows() + MARGIN).toArray();
    int[] columns = IntStream.range(-MARGIN, ms2.columns() + MARGIN).toArray();
    ObjectNode json = Json.object().put("margin", MARGIN);
    String unfitted = estimate.method() == Method.STRUCTURED ? "ideal" : "averaged";
    json.put("source", fitted.isPresent() ? "fitted" : unfitted);
    ArrayNode cells = json.putPOJO("rows", rows).putPOJO("columns", columns).putArray("cells");
    for (int down : rows) {
      Arrays.stream(columns).forEach(across -> cells.addPOJO(cell(down, across)));
    }
    return json;
  }

  private Cell cell(int down, int across) {
    if (fitted.isPresent()) {
      ComplexMatrix window = fitted.get().values();
      int margin = (window.rows() - ms2.rows()) / 2;
      int row = down + margin;
      int column = across + margin;
      return contains(window.rows(), window.columns(), row, column)
          ? identified(window.get(row, column), fitted.get().std()[row][column])
          : new Cell(UNKNOWN, Double.NaN);
    }
    if (contains(ms2.rows(), ms2.columns(), down, across)) {
      int n = down * ms2.columns() + across;
      return identified(estimate.theta().get(n), estimate.thetaStd()[n]);
    }
    return new Cell(
        estimate.method() == Method.STRUCTURED ? UNKNOWN : meanOfD(down, across), Double.NaN);
  }

  private static Cell identified(Complex value, double std) {
    return new Cell(Double.isInfinite(std) ? UNKNOWN : value, std);
  }

  private Complex meanOfD(int down, int across) {
    Geometry geometry = measurement.geometry();
    GridSize ms1 = geometry.ms1();
    Complex sum = Complex.ZERO;
    int count = 0;
    for (int slab : slabs) {
      int row = geometry.row(measurement.positions()[slab]) + down;
      int column = geometry.column(measurement.positions()[slab]) + across;
      int element = row * ms1.columns() + column;
      if (contains(ms1.rows(), ms1.columns(), row, column) && !unidentified.contains(element)) {
        sum = sum.plus(d.get(slab, element));
        count++;
      }
    }
    return count == 0 ? UNKNOWN : sum.times(1.0 / count);
  }

  private static boolean contains(int rows, int columns, int row, int column) {
    return row >= 0 && row < rows && column >= 0 && column < columns;
  }
}
