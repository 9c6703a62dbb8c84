package dev.mislab.cli.measuring;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.api.bench.SteeringTrial;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.AnalysisText;
import dev.mislab.cli.console.Table;
import dev.mislab.device.StagePoint;
import dev.mislab.results.SavedResult;
import dev.mislab.results.steering.Gain;
import dev.mislab.results.steering.Steering;
import dev.mislab.results.steering.Steering.Objective;
import dev.mislab.results.steering.StopResult;
import dev.mislab.results.steering.TrialStop;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What {@code steer} has to say, for people and for programs. */
final class SteeringReport {

  private final SavedResult result;
  private final Objective objective;
  private final Steering steering;
  private final Gain predicted;
  private final Optional<StagePoint> target;
  private final List<Finding> findings;
  private @Nullable SteeringTrial trial;

  /** A wrong estimate can predict its own bench, so a trial never clears an unsound one. */
  private boolean confirmed;

  SteeringReport(SavedResult result, Objective objective, Steering steering) {
    this.result = result;
    this.objective = objective;
    this.steering = steering;
    predicted = steering.predicted();
    target =
        result
            .run()
            .map(RunFolder::settings)
            .filter(s -> s.geometry().hasMs2())
            .map(s -> s.motion().target(s.geometry(), steering.position()));
    findings = new ArrayList<>(result.findings());
  }

  void add(SteeringTrial performed, List<Finding> heard) {
    trial = performed;
    heard.stream()
        .filter(finding -> !Finding.warnings(findings).contains(finding.message()))
        .forEachOrdered(findings::add);
    List<Finding> misses =
        performed.stops().stream()
            .flatMap(stop -> stop.findings(result, !heard.isEmpty()).stream())
            .toList();
    findings.addAll(misses);
    confirmed = misses.isEmpty() && Finding.trustworthy(findings);
  }

  /** One line that says what the pattern is for. */
  String caption() {
    return Text.format(
        "Steered for %s%s%s%s%s",
        objective.label(),
        !result.band().isEmpty()
            ? " over the band"
            : result.run().filter(run -> run.settings().points() > 1).isPresent()
                ? " at " + Text.gigahertz(result.carrierHz().orElseThrow())
                : "",
        result.layers().filter(geometry -> !geometry.hasMs2()).isPresent()
            ? ""
            : " with MS2 at position " + (steering.position() + 1),
        Finding.trustworthy(result.findings()) ? "" : " by an estimate that is NOT TRUSTWORTHY",
        simulated() ? " (SIMULATED data)" : "");
  }

  private boolean simulated() {
    return result.simulated() || (trial != null && trial.simulated());
  }

  void writeTo(ObjectNode json) {
    json.put("objective", objective.label());
    json.put("position", steering.position() + 1);
    json.set("position_mm", target.map(at -> Json.tree(List.of(at.xMm(), at.yMm()))).orElse(null));
    json.set("states", Json.tree(steering.pattern().states()[0]));
    if (!result.band().isEmpty()) {
      json.set("frequencies_hz", Json.tree(result.frequenciesHz()));
    }
    json.set("predicted", Json.fields(predicted));
    json.set("measured", trial == null ? null : Json.fields(trial.measured()));
    ArrayNode tested = json.putArray("tested");
    if (trial == null) {
      json.putNull("confirmed");
    } else {
      trial.stops().forEach(stop -> tested.add(stop.toJson()));
      json.put("confirmed", confirmed);
    }
    json.put("verdict", result.verdict().key());
    json.set("terms", Json.tree(result.fit().terms()));
    json.put("simulated", simulated()).put("trustworthy", Finding.trustworthy(findings));
    Finding.writeTo(json, findings);
  }

  void writeTo(Table table) {
    table.line(caption());
    AnalysisText.addBand(table, result.frequenciesHz());
    target.ifPresent(at -> table.row("Stage", at));
    int[] states = steering.pattern().states()[0];
    int columns = result.model().ms1().columns();
    for (int first = 0; first < states.length; first += columns) {
      String row =
          Arrays.stream(states, first, first + columns)
              .mapToObj(Integer::toString)
              .collect(Collectors.joining(" "));
      table.row(first == 0 ? "MS1 states" : "", row);
    }
    table.line("Beside " + TrialStop.RANDOM_PATTERNS + " random patterns at that position:");
    add(table, "Predicted", predicted);
    if (trial == null) {
      table.line("Nothing was applied or measured");
    } else {
      add(table, "Measured", trial.measured());
      addStops(table, trial.stops());
      table.line(
          trial.held()
              ? "The surface is left steered"
              : "MS1 keeps the pattern, but with home = false MS2 is back on its starting mark");
    }
    table.warnings(findings);
  }

  private void addStops(Table table, List<StopResult> stops) {
    table.line("Tested at " + Text.count(stops.size(), "position") + ":");
    for (StopResult stop : stops) {
      table.row(
          "Position " + (stop.position() + 1),
          "gain %+.2f dB (predicted %+.2f dB), error on the random patterns %s",
          stop.measured().gainDb(),
          stop.predicted().gainDb(),
          stop.error());
    }
    if (!confirmed) {
      table.line("NOT CONFIRMED: see the warnings, even where the gain is as predicted");
      return;
    }
    table.line("The estimate predicts the bench there");
    if (result.layers().orElseThrow().positions().count() > 1) {
      table.line(
          "This does not test the stage's axes or origin: a mistake in the run is repeated here");
    }
  }

  private static void add(Table table, String label, Gain gain) {
    table.row(
        label,
        "gain %+.2f dB (best random %+.2f dB), capacity %.2f bit/s/Hz (random %.2f)",
        gain.gainDb(),
        gain.bestRandomDb(),
        gain.capacity(),
        gain.randomCapacity());
    if (!gain.gainDbByFrequency().isEmpty()) {
      table.row(
          "",
          "from %+.2f to %+.2f dB over the band",
          Collections.min(gain.gainDbByFrequency()),
          Collections.max(gain.gainDbByFrequency()));
    }
  }
}
