package dev.mislab.cli.measuring;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.api.bench.SteeringTrial;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.cli.console.AnalysisText;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.Table;
import dev.mislab.device.StagePoint;
import dev.mislab.results.Analysis;
import dev.mislab.results.steering.Gain;
import dev.mislab.results.steering.Steering;
import dev.mislab.results.steering.Steering.Objective;
import dev.mislab.results.steering.StopResult;
import dev.mislab.results.steering.TrialStop;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What {@code steer} has to say, for people and for programs. */
final class SteeringReport {
  private final Settings settings;
  private final Analysis analysis;
  private final Objective objective;
  private final Steering steering;
  private final Gain predicted;
  private final StagePoint target;
  private final List<Finding> findings;
  private @Nullable SteeringTrial trial;

  /** A wrong estimate can predict its own bench, so a trial never clears an unsound one. */
  private boolean confirmed;

  SteeringReport(Settings settings, Analysis analysis, Objective objective, Steering steering) {
    this.settings = settings;
    this.analysis = analysis;
    this.objective = objective;
    this.steering = steering;
    predicted = steering.predicted();
    target = settings.motion().target(settings.geometry(), steering.position());
    findings = new ArrayList<>(analysis.estimate().findings());
  }

  void add(SteeringTrial performed, List<Finding> heard) {
    trial = performed;
    heard.stream()
        .filter(finding -> !Finding.warnings(findings).contains(finding.message()))
        .forEachOrdered(findings::add);
    List<Finding> misses =
        performed.stops().stream()
            .flatMap(stop -> stop.findings(analysis.estimate(), !heard.isEmpty()).stream())
            .toList();
    findings.addAll(misses);
    confirmed = misses.isEmpty() && Finding.trustworthy(findings);
  }

  /** One line that says what the pattern is for. */
  String caption() {
    return Text.format(
        "Steered for %s%s with MS2 at position %d%s%s",
        objective.label(),
        analysis.data().band().isSwept()
            ? " over the band"
            : settings.points() > 1
                ? " at " + Text.gigahertz(analysis.data().carrierHz().orElseThrow())
                : "",
        steering.position() + 1,
        analysis.estimate().trustworthy() ? "" : " by an estimate that is NOT TRUSTWORTHY",
        simulated() ? " (SIMULATED data)" : "");
  }

  Outcome outcome(Optional<Path> out) {
    ObjectNode json = json();
    Table table = table();
    out.ifPresent(
        file -> {
          json.put("out", file.toString());
          table.line("The pattern is in " + file);
        });
    return Outcome.done(json, table.toString());
  }

  private boolean simulated() {
    return analysis.simulated() || (trial != null && trial.simulated());
  }

  private ObjectNode json() {
    ObjectNode json = Json.object().put("objective", objective.label());
    json.put("position", steering.position() + 1);
    json.putArray("position_mm").add(target.xMm()).add(target.yMm());
    json.set("states", Json.tree(steering.pattern().states()[0]));
    if (analysis.data().band().isSwept()) {
      json.set("frequencies_hz", Json.tree(analysis.data().band().frequenciesHz()));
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
    json.put("verdict", analysis.estimate().verdict().key());
    json.set("terms", Json.tree(analysis.estimate().terms()));
    json.put("simulated", simulated()).put("trustworthy", Finding.trustworthy(findings));
    return Finding.writeTo(json, findings);
  }

  private Table table() {
    Table table = new Table();
    table.line(caption());
    AnalysisText.addBand(table, analysis.data().band().frequenciesHz());
    table.row("Stage", "%s", target);
    int[] states = steering.pattern().states()[0];
    int columns = settings.geometry().ms1().columns();
    for (int first = 0; first < states.length; first += columns) {
      String row =
          Arrays.stream(states, first, first + columns)
              .mapToObj(Integer::toString)
              .collect(Collectors.joining(" "));
      table.row(first == 0 ? "MS1 states" : "", "%s", row);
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
    table.warnings(Finding.warnings(findings));
    return table;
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
    if (settings.geometry().positions().count() > 1) {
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
