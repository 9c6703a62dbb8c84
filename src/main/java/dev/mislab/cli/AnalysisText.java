package dev.mislab.cli;

import dev.mislab.base.Text;
import dev.mislab.campaign.Analysis;
import dev.mislab.estimate.Estimate;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;

/** An analysis for people to read. */
final class AnalysisText {
  private static final int THETA_LINES = 16;

  private AnalysisText() {}

  static String of(Analysis analysis) {
    Estimate estimate = analysis.estimate();
    Table table = new Table();
    table.line(verdict(estimate) + (analysis.simulated() ? " (SIMULATED data)" : ""));
    int retries = analysis.run().map(run -> run.retries()).orElse(0);
    table.row(
        "Snapshots",
        "%d at %d positions%s%s",
        analysis.snapshots(),
        analysis.measurement().y().positions(),
        analysis.run().filter(run -> run.targetMet()).isPresent() ? "; the target is met" : "",
        retries == 0 ? "" : "; " + retries + " steps were repeated");
    table.row("Model", "%s", estimate.choice());
    analysis.calibration().ifPresent(name -> table.row("Calibration", "%s", name));
    table.row(
        "Fit",
        "%s after %d iterations; residual %s, %s over the noise",
        estimate.converged() ? "converged" : "NOT converged",
        estimate.iterations(),
        Table.decibels(estimate.residualDb()),
        Table.decibels(estimate.residualOverNoiseDb()));
    table.row("Cascade error", "%s by the error bars", Table.decibels(estimate.expectedNmseDb()));
    analysis
        .errors()
        .ifPresent(
            errors ->
                table.row(
                    "Against truth",
                    "cascade %s, D %s",
                    Table.decibels(errors.cascadeNmseDb()),
                    Table.decibels(errors.dNmseDb())));
    theta(table, estimate);
    table.warnings(estimate.warnings());
    return table.toString();
  }

  private static String verdict(Estimate estimate) {
    if (!estimate.trustworthy()) {
      return "DO NOT TRUST this estimate; see the warnings";
    }
    return estimate.warnings().isEmpty()
        ? "The estimate is sound"
        : "The fit is sound, but read the warnings";
  }

  private static void theta(Table table, Estimate estimate) {
    int elements = estimate.theta().size();
    double[] std = estimate.thetaStd();
    for (int n = 0; n < Math.min(elements, THETA_LINES); n++) {
      Complex theta = estimate.theta().get(n);
      double phaseStdDeg = Math.toDegrees(std[n] / Math.sqrt(2) / theta.magnitude());
      table.row(
          "MS2 element " + (n + 1),
          "%7.2f%s degrees, loss %5.2f dB",
          Math.toDegrees(theta.phaseRad()),
          Double.isNaN(phaseStdDeg) ? "" : Text.format(" +/- %.2f", phaseStdDeg),
          -Decibels.of(theta.power()));
    }
    if (elements > THETA_LINES) {
      table.row("", "and %d more, which --json lists", elements - THETA_LINES);
    }
  }
}
