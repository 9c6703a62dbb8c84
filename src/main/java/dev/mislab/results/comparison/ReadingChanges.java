package dev.mislab.results.comparison;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.results.Readings;
import dev.mislab.results.Readings.Reading;
import dev.mislab.results.calibration.Change;
import java.nio.IntBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Compares two runs of {@code measure}: the power of each pattern that both had at a position. */
record ReadingChanges(Readings a, Readings b, Comparison comparison) {
  private static final int LISTED = 12;

  Comparison compare() {
    side("A", a);
    side("B", b);
    comparison.records(
        Optional.of(a.run()), Optional.of(b.run()), a.run().notes(), b.run().notes());
    comparison.field("cascade", null);
    comparison.theta(List.of());
    comparison.states(List.of());
    int firstRow = comparison.rows().size();
    Map<List<Object>, Reading> ofA = byPattern(a);
    List<Reading> after = b.all().stream().filter(r -> ofA.containsKey(key(b, r))).toList();
    ObjectNode json = changes(after.stream().map(r -> ofA.get(key(b, r))).toList(), after);
    json.set("only_in_a", unmatched("A", a, byPattern(b).keySet()));
    json.set("only_in_b", unmatched("B", b, ofA.keySet()));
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

  private ObjectNode changes(List<Reading> before, List<Reading> after) {
    ObjectNode json = Json.object();
    ArrayNode compared = json.putArray("compared");
    if (after.isEmpty()) {
      String why =
          "A and B share no pattern at any position, on one surface with the same antennas";
      comparison.add(Finding.warning("not_compared", "no readings are compared, because " + why));
      return json.putNull("gain_db");
    }
    CascadeChange whole = CascadeChange.ofPowers(before, after);
    for (Change change : whole.elements()) {
      ObjectNode entry = b.toJson(after.get(change.element())).put("changed", change.significant());
      entry.set("change_db", Json.number(-change.lossDb()));
      compared.add(entry.put("error_bars", Math.sqrt(2) * change.errorBars()));
    }
    comparison.concluded(whole.gainDb());
    comparison.part("the readings", whole.changed());
    String gain = Text.format("%+.2f dB", whole.gainDb());
    comparison.row("Readings", after.size() + " compared, after a common gain of " + gain);
    list("Changed", b, whole.changedElements().stream().map(after::get).toList());
    return json.put("gain_db", whole.gainDb());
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
    String shown = Text.some(names, LISTED);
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
