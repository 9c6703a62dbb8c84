package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.mislab.base.Json;
import java.util.stream.DoubleStream;

/** Numbers for a plot, with no more digits than it can show. */
final class Series {
  private Series() {}

  /** What is not finite becomes null, which plots leave blank. */
  static ArrayNode rounded(DoubleStream values, int decimals) {
    ArrayNode array = Json.array();
    values.forEachOrdered(value -> array.add(Json.number(rounded(value, decimals))));
    return array;
  }

  static double rounded(double value, int decimals) {
    double scale = Math.pow(10, decimals);
    // Adding zero turns -0 into 0.
    return Math.rint(value * scale) / scale + 0.0;
  }
}
