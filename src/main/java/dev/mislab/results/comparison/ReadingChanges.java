package dev.mislab.results.comparison;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.model.arrays.Notes;
import dev.mislab.results.Readings;
import dev.mislab.results.Readings.Reading;
import dev.mislab.results.calibration.Change;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.commons.math3.stat.StatUtils;

/** Compares two runs of {@code measure}: the power of each pattern that both had at a position. */
record ReadingChanges(Readings a, Readings b, Comparison comparison) {
  /** With fewer pairs, a common gain cannot be told from a change. */
  private static final int LEAST_FOR_A_GAIN = 3;

  private static final int LISTED = 12;

  /** The variance of a change of power, in dB squared, is never taken as less. */
  private static final double LEAST_VARIANCE = 1e-10;

  private record Pair(Reading before, Reading after) {
    double changeDb() {
      return after.powerDb() - before.powerDb();
    }

    double precision() {
      return 1
          / (Math.pow(Math.hypot(before.powerStdDb(), after.powerStdDb()), 2) + LEAST_VARIANCE);
    }
  }

  Comparison compare() {
    side("A", a);
    side("B", b);
    Notes notesA = Notes.in(a.run().latestSettings());
    Notes notesB = Notes.in(b.run().latestSettings());
    comparison.records(Optional.of(Difference.ofSettings(a.run(), b.run())), notesA, notesB);
    comparison.field("cascade", null);
    comparison.theta(List.of());
    comparison.states(List.of());
    int firstRow = comparison.rows().size();
    Map<List<Object>, Reading> before = byPattern(a);
    Map<List<Object>, Reading> after = byPattern(b);
    List<Pair> pairs =
        b.all().stream()
            .filter(reading -> before.containsKey(key(b, reading)))
            .map(reading -> new Pair(Objects.requireNonNull(before.get(key(b, reading))), reading))
            .toList();
    ObjectNode json = changes(pairs);
    json.set("only_in_a", unmatched("A", a, after.keySet()));
    json.set("only_in_b", unmatched("B", b, before.keySet()));
    comparison.field("readings", json);
    comparison.forPlots().putPOJO("summary", comparison.rows().stream().skip(firstRow).toList());
    if (a.run().id().equals(b.run().id())) {
      comparison.add(Finding.warning("shared_data", Comparison.SHARED_DATA));
    }
    return comparison.with(a.findings(), b.findings());
  }

  private void side(String label, Readings readings) {
    String best =
        readings
            .best()
            .map(r -> Text.format("strongest at %.2f dB: %s", r.powerDb(), readings.name(r)))
            .orElse("with no complete position");
    boolean reliable = Finding.trustworthy(readings.findings());
    comparison.side(label, readings.run().path(), best, readings.toJson(), reliable);
  }

  private ObjectNode changes(List<Pair> pairs) {
    double gainDb = pairs.size() < LEAST_FOR_A_GAIN ? 0 : commonGainDb(pairs);
    double limit = FitChanges.SLACK * Math.sqrt(2 * Math.log(pairs.size() / Change.FALSE_ALARM));
    ObjectNode json = Json.object().put("gain_db", gainDb);
    ArrayNode compared = json.putArray("compared");
    List<Reading> changed = new ArrayList<>();
    double chiSquare = 0;
    for (Pair pair : pairs) {
      double errorBars = Math.abs(pair.changeDb() - gainDb) * Math.sqrt(pair.precision());
      chiSquare += errorBars * errorBars / 2;
      ObjectNode entry = b.toJson(pair.after).put("changed", errorBars > limit);
      entry.set("change_db", Json.number(pair.changeDb() - gainDb));
      compared.add(entry.<ObjectNode>set("error_bars", Json.number(errorBars)));
      if (errorBars > limit) {
        changed.add(pair.after);
      }
    }
    if (pairs.isEmpty()) {
      comparison.add(
          Finding.warning(
              "not_compared",
              "no readings are compared, because A and B share no pattern at any position on one surface with the same antennas"));
    } else {
      comparison.concluded(gainDb);
      // A change too slight for any one reading may still show in all together.
      boolean together =
          chiSquare > FitChanges.SLACK * FitChanges.SLACK * Change.limit(pairs.size() / 2.0);
      String which =
          changed.isEmpty()
              ? "the readings, taken together"
              : Text.count(changed.size(), "reading");
      comparison.part("the power of " + which, together || !changed.isEmpty());
      comparison.row(
          "Readings",
          Text.format("%d compared, after a common gain of %+.2f dB", pairs.size(), gainDb));
      list("Changed", b, changed);
    }
    return json;
  }

  /** The median change, with each weighted by its precision, so that a few cannot pull it. */
  private static double commonGainDb(List<Pair> pairs) {
    List<Pair> rising = pairs.stream().sorted(Comparator.comparingDouble(Pair::changeDb)).toList();
    // The strongest beam could outweigh all the rest, and its own change would pass for the gain.
    double most = StatUtils.percentile(pairs.stream().mapToDouble(Pair::precision).toArray(), 75);
    double[] weights = rising.stream().mapToDouble(p -> Math.min(most, p.precision())).toArray();
    Arrays.parallelPrefix(weights, Double::sum);
    int middle =
        (int) Arrays.stream(weights).filter(sum -> sum < weights[weights.length - 1] / 2).count();
    return rising.get(middle).changeDb();
  }

  private JsonNode unmatched(String label, Readings side, Set<List<Object>> others) {
    List<Reading> own = side.all().stream().filter(r -> !others.contains(key(side, r))).toList();
    list("Only in " + label, side, own);
    return Json.tree(own.stream().map(side::toJson).toList());
  }

  private void list(String label, Readings side, List<Reading> readings) {
    List<Double> azimuths = side.azimuthsDeg();
    List<String> names =
        readings.stream()
            .map(Reading::pattern)
            .distinct()
            .sorted()
            .map(p -> azimuths.isEmpty() ? String.valueOf(p + 1) : Text.fixed(azimuths.get(p), 1))
            .toList();
    String shown =
        names.stream().limit(LISTED).collect(Collectors.joining(", "))
            + (names.size() > LISTED ? " and " + (names.size() - LISTED) + " more" : "");
    String where = Numbering.list("position", readings.stream().map(Reading::position).toList());
    if (!readings.isEmpty()) {
      comparison.row(
          label, (azimuths.isEmpty() ? "patterns " : "beams at azimuth ") + shown + "; " + where);
    }
  }

  private static Map<List<Object>, Reading> byPattern(Readings side) {
    return side.all().stream()
        .collect(Collectors.toMap(r -> key(side, r), r -> r, (first, same) -> first));
  }

  /** Readings are of the same thing if MS1 held the same states, whatever they were meant for. */
  private static List<Object> key(Readings side, Reading reading) {
    Plan plan = side.run().plan();
    IntBuffer states =
        IntBuffer.wrap(plan.schedule().states(reading.position())[reading.pattern()]);
    return List.of(
        plan.geometry(),
        reading.mean().rows(),
        reading.mean().columns(),
        reading.position(),
        states);
  }
}
