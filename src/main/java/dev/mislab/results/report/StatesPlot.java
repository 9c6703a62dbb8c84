package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** MS1's states as the controller knew them, and as the fit learnt them if it did. */
final class StatesPlot {
  private static final int MOST_STATES = 256;
  private static final int DECIMALS = 5;

  private StatesPlot() {}

  static ObjectNode of(Measurement measurement, Estimate estimate) {
    Map<String, FittedArray> arrays =
        estimate.arrays().stream().collect(Collectors.toMap(FittedArray::name, array -> array));
    FittedArray learnt = arrays.get("states");
    FittedArray told = arrays.get("states_nominal");
    ObjectNode json = Json.object();
    ArrayNode nominal = json.putArray("nominal");
    if (learnt == null || told == null) {
      entries(measurement.patterns().at(0))
          .map(StatesPlot::parts)
          .distinct()
          .limit(MOST_STATES)
          .forEach(nominal::add);
      return json;
    }
    ArrayNode rows = json.putArray("learnt");
    for (int k = 0; k < told.values().columns(); k++) {
      Complex meant = told.values().get(0, k);
      Complex state = learnt.values().get(0, k);
      // Half of a circular error's variance lies in each part.
      double std = learnt.std()[0][k] / Math.sqrt(2);
      double errorDeg =
          meant.power() > 0 ? Math.toDegrees(state.dividedBy(meant).phaseRad()) : Double.NaN;
      nominal.add(parts(meant));
      rows.add(
          Series.rounded(
              DoubleStream.of(
                  state.re(), state.im(), std, errorDeg, Math.toDegrees(std / state.magnitude())),
              DECIMALS));
    }
    return json;
  }

  private static Stream<Complex> entries(ComplexMatrix c) {
    return IntStream.range(0, c.rows() * c.columns())
        .mapToObj(i -> c.get(i / c.columns(), i % c.columns()))
        .distinct();
  }

  private static ArrayNode parts(Complex value) {
    return Series.rounded(DoubleStream.of(value.re(), value.im()), DECIMALS);
  }
}
