package dev.mislab.cli.console;

import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.BandError;
import dev.mislab.estimate.ElementResponse;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.PredictionError;
import dev.mislab.results.Analysis;
import dev.mislab.results.LearntState;
import java.util.List;
import java.util.Optional;

/** An analysis for people to read. */
public final class AnalysisText {
  private static final int LINES = 16;

  private AnalysisText() {}

  public static void add(Table table, Analysis analysis) {
    Estimate estimate = analysis.estimate();
    table.headline(analysis.verdict(), analysis.simulated());
    addPredictionError(table, analysis.predictionError());
    addBand(table, analysis.data().band().frequenciesHz());
    if (!analysis.band().isEmpty()) {
      table.row(
          "",
          "errors are those of the worst frequency, and the other figures of %s",
          Text.gigahertz(analysis.data().carrierHz().orElseThrow()));
    }
    int retries = analysis.run().map(run -> run.retries()).orElse(0);
    table.row(
        "Snapshots",
        "%d at %s%s%s",
        analysis.snapshots(),
        Text.count(analysis.measurement().y().positions(), "position"),
        analysis.run().filter(run -> run.targetMet() && estimate.trustworthy()).isPresent()
            ? "; the target is met"
            : "",
        retries == 0
            ? ""
            : "; " + Text.count(retries, "step") + (retries == 1 ? " was" : " were") + " repeated");
    table.row("Model", estimate.choice());
    analysis.calibration().ifPresent(name -> table.row("Calibration", name));
    table.row(
        "Fit",
        "%s after %s; residual %s, %s over the noise",
        estimate.converged() ? "converged" : "NOT converged",
        Text.count(estimate.iterations(), "iteration"),
        Table.decibels(estimate.residualDb()),
        Table.decibels(estimate.residualOverNoiseDb()));
    table.row("Cascade error", "%s by the error bars", Table.decibels(analysis.expectedNmseDb()));
    analysis.flatness().ifPresent(found -> table.row("Flatness", BandError.describe(found)));
    if (analysis.errors().isPresent()) {
      Analysis.Errors errors = analysis.errors().get();
      String d =
          analysis.measurement().geometry().hasMs2()
              ? ", D " + Table.decibels(errors.dNmseDb())
              : "";
      table.row("Against truth", "cascade " + Table.decibels(errors.cascadeNmseDb()) + d);
    }
    theta(table, estimate);
    addStates(table, LearntState.in(estimate.arrays()));
    table.findings(estimate.findings());
  }

  /** Says nothing if there is no axis of frequencies. */
  public static void addBand(Table table, double[] frequenciesHz) {
    if (frequenciesHz.length > 0) {
      table.row(
          "Frequencies",
          "%d, from %s to %s",
          frequenciesHz.length,
          Text.gigahertz(frequenciesHz[0]),
          Text.gigahertz(frequenciesHz[frequenciesHz.length - 1]));
    }
  }

  public static void addPredictionError(Table table, Optional<PredictionError> known) {
    table.row(
        "Prediction error",
        known
            .map(error -> error + " on patterns that the fit never saw")
            .orElse("not known: there are no check snapshots"));
  }

  /** Lists MS1's states as learnt, each under the phase that the controller was told. */
  public static void addStates(Table table, List<LearntState> states) {
    for (LearntState state : states.subList(0, Math.min(states.size(), LINES))) {
      int toldDeg = Math.floorMod(Math.round(Math.toDegrees(state.told().phaseRad())), 360);
      table.row("State at " + toldDeg + " deg", response(state.measured().asPhaseAndLoss()));
    }
    if (states.size() > LINES) {
      table.row("", "and %d more", states.size() - LINES);
    }
  }

  private static String response(ElementResponse theta) {
    if (Double.isInfinite(theta.phaseStdDeg()) || !Double.isFinite(theta.lossDb())) {
      return "not identified";
    }
    return Text.format(
        "%7.2f%s degrees, loss %5.2f dB",
        theta.phaseDeg(), Table.errorBar(theta.phaseStdDeg(), 2), theta.lossDb());
  }

  private static void theta(Table table, Estimate estimate) {
    List<ElementResponse> responses = ElementResponse.of(estimate);
    int elements = responses.size();
    for (int n = 0; n < Math.min(elements, LINES); n++) {
      table.row("MS2 element " + (n + 1), response(responses.get(n)));
    }
    if (elements > LINES) {
      table.row("", "and %d more, which --json lists", elements - LINES);
    }
  }
}
