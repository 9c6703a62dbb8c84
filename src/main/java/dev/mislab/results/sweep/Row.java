package dev.mislab.results.sweep;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * The result at one point, of one trial or of many.
 *
 * @param dNmseDb NaN when D was given
 * @param untrusted how many of the trials' estimates said that they were not to be trusted
 */
record Row(
    Point point, double cascadeNmseDb, double dNmseDb, double crbDb, double fitMs, int untrusted) {

  static Row medianOf(List<Row> trials) {
    return new Row(
        trials.get(0).point,
        median(trials, Row::cascadeNmseDb),
        median(trials, Row::dNmseDb),
        median(trials, Row::crbDb),
        median(trials, Row::fitMs),
        trials.stream().mapToInt(Row::untrusted).sum());
  }

  /** The fields are also the columns of the CSV file. */
  ObjectNode toJson() {
    ObjectNode json = Json.object();
    json.put("slots", point.slots());
    json.put("snr_db", point.snrDb());
    json.put("method", point.method().label());
    json.set("cascade_nmse_db", Json.number(rounded(cascadeNmseDb)));
    json.set("d_nmse_db", Json.number(rounded(dNmseDb)));
    json.set("crb_db", Json.number(rounded(crbDb)));
    json.set("median_fit_ms", Json.number(rounded(fitMs)));
    json.put("untrusted_trials", untrusted);
    return json;
  }

  private static double rounded(double value) {
    return Math.rint(value * 1000) / 1000;
  }

  private static double median(List<Row> trials, ToDoubleFunction<Row> figure) {
    double[] sorted = trials.stream().mapToDouble(figure).sorted().toArray();
    return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }
}
