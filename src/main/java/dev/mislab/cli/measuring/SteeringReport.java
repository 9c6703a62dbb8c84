package dev.mislab.cli.measuring;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.analysis.Analysis;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.bench.SteeringTrial;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.Table;
import dev.mislab.device.StagePoint;
import dev.mislab.estimate.TrustLimits;
import dev.mislab.steering.Gain;
import dev.mislab.steering.Objective;
import dev.mislab.steering.Steering;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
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
    double offDb = performed.measured().gainDb() - predicted.gainDb();
    if (!Double.isFinite(offDb) || Math.abs(offDb) > TrustLimits.STEERING_MISS_DB) {
      findings.add(
          Finding.warning(
              "steering_missed",
              Text.format(
                  "the measured gain is %s where %s was predicted: %s",
                  Table.decibels(performed.measured().gainDb()),
                  Table.decibels(predicted.gainDb()),
                  heard.isEmpty()
                      ? "the room or the bench has changed since the run, or the estimate is poor; run the campaign again"
                      : "see the trial's other warnings first; otherwise the room or the bench has changed, or the estimate is poor")));
    }
  }

  /** One line that says what the pattern is for. */
  String caption() {
    return Text.format(
        "Steered for %s with MS2 at position %d%s%s",
        objective.label(),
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
    json.set("predicted", predicted.toJson());
    json.set("measured", trial == null ? json.nullNode() : trial.measured().toJson());
    json.put("simulated", simulated()).put("trustworthy", Finding.trustworthy(findings));
    return Finding.writeTo(json, findings);
  }

  private Table table() {
    Table table = new Table();
    table.line(caption());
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
    table.line("Beside " + Steering.RANDOM_PATTERNS + " random patterns at that position:");
    add(table, "Predicted", predicted);
    if (trial == null) {
      table.line("Nothing was applied or measured");
    } else {
      add(table, "Measured", trial.measured());
      table.line(
          trial.held()
              ? "The surface is left steered"
              : "MS1 keeps the pattern, but with home = false MS2 is back on its starting mark");
    }
    table.warnings(Finding.warnings(findings));
    return table;
  }

  private static void add(Table table, String label, Gain gain) {
    table.row(
        label,
        "gain %+.2f dB (best random %+.2f dB), capacity %.2f bit/s/Hz (random %.2f)",
        gain.gainDb(),
        gain.bestRandomDb(),
        gain.capacity(),
        gain.randomCapacity());
  }
}
