package dev.mislab.cli.analysing;

import dev.mislab.cli.console.AnalysisText;
import dev.mislab.cli.console.Table;
import dev.mislab.estimate.ElementResponse;
import dev.mislab.math.Complex;
import dev.mislab.results.calibration.Calibration;
import dev.mislab.results.calibration.Calibration.Source;
import dev.mislab.results.calibration.Tap;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** A calibration for people to read. */
final class CalibrationText {
  private CalibrationText() {}

  static void add(Table table, Calibration calibration) {
    String what = calibration.trustworthy() ? "Calibration" : "DO NOT TRUST this calibration";
    table.headline(what + " for " + calibration.conditions().describe(), calibration.simulated());
    for (Source source : calibration.sources()) {
      table.row("From", "%s, %d snapshots", source.name(), source.snapshots());
    }
    for (int n = 0; n < calibration.theta().size(); n++) {
      ElementResponse theta = calibration.theta().get(n).asPhaseAndLoss();
      table.row(
          "MS2 element " + (n + 1),
          "%7.2f%s degrees, loss %6.3f%s dB",
          theta.phaseDeg(),
          Table.errorBar(theta.phaseStdDeg(), 2),
          theta.lossDb(),
          Table.errorBar(theta.lossStdDb(), 3));
    }
    table.row(
        "Layer",
        "%s; the response departs from the ideal by %s, and noise alone gives %s",
        calibration.ideal()
            ? "ideal"
            : calibration.footprint().isEmpty() ? "NOT ideal" : "NOT ideal, with a footprint",
        Table.decibels(calibration.departureDb()),
        Table.decibels(calibration.noiseDb()));
    addFootprint(table, calibration.footprint());
    if (calibration.ms1().isPresent()) {
      var terms = calibration.ms1().get();
      table.row("MS1 from", terms.source());
      AnalysisText.addStates(table, terms.states());
      if (terms.isCoupled()) {
        table.row(
            "Coupling",
            "%d offsets on each face, which --json lists",
            terms.couplingInput().size());
      }
    }
    table.warnings(calibration.findings());
  }

  private static void addFootprint(Table table, List<Tap> taps) {
    ToDoubleFunction<Tap> change = tap -> tap.measured().value().minus(Complex.ONE).magnitude();
    if (!taps.isEmpty()) {
      Tap most = Collections.max(taps, Comparator.comparingDouble(change));
      table.row(
          "Footprint",
          "%d elements around MS2, changed by up to %.3f%s",
          taps.size(),
          change.applyAsDouble(most),
          Table.errorBar(most.measured().std(), 3));
    }
  }
}
