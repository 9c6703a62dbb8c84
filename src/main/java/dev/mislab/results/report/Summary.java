package dev.mislab.results.report;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.BandError;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.PredictionError;
import dev.mislab.model.arrays.Notes;
import dev.mislab.results.Analysis;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The report's first screen: what was measured, the verdict and the key figures. */
final class Summary {
  private final Report report;
  private final RunFolder run;
  private final Html html = new Html();

  private Summary(Report report) {
    this.report = report;
    run = report.run();
  }

  static String of(Report report) {
    Summary summary = new Summary(report);
    summary.setting();
    summary.expectations();
    summary.verdict();
    summary.figures();
    summary.notes();
    return summary.html.toString();
  }

  /** The same for a run that is not fitted, with other markup in place of the verdict. */
  static String around(String verdict, Report report) {
    Summary above = new Summary(report);
    above.setting();
    Summary below = new Summary(report);
    below.figures();
    below.notes();
    return above.html + verdict + below.html;
  }

  private void setting() {
    Settings settings = run.settings();
    html.add(
        "<p class='setting'>MS1 %s · MS2 %s · %s rx × %s tx · %s · %s&#8209;bit · %s GHz",
        settings.geometry().ms1().toString().replace('x', '×'),
        settings.geometry().ms2().toString().replace('x', '×'),
        settings.radio().rx(),
        settings.radio().tx(),
        Text.count(run.plan().patterns().slots(), "slot"),
        settings.phaseBits(),
        Words.fixed(settings.radio().carrierHz() / 1e9, 3));
    run.sessions().stream()
        .findFirst()
        .ifPresent(first -> html.add(" · %s UTC", Words.utc(first.started())));
    html.add("</p>\n");
    if (run.simulated()) {
      html.add(
          "<p id='simulated' class='simulated'><b>Simulated data.</b> This is not a measurement of"
              + " real hardware%s.</p>\n",
          simulatedDevices());
    }
  }

  private String simulatedDevices() {
    String devices =
        Arrays.stream(Role.values())
            .filter(role -> run.devices().containsKey(role) && run.devices().get(role).simulated())
            .map(Role::key)
            .collect(Collectors.joining(", "));
    return devices.isEmpty() ? "" : " (simulated: " + devices + ")";
  }

  private void expectations() {
    List<String> unmet = report.unmetExpectations();
    if (!unmet.isEmpty()) {
      html.add(
          "<div id='expectations' class='verdict bad'><h2>%s NOT MET</h2><ul>",
          Text.count(unmet.size(), "expectation"));
      unmet.forEach(line -> html.add("<li>%s</li>", line));
      html.add("</ul></div>\n");
    }
  }

  private void verdict() {

    html.add(
        "<div id='verdict' class='verdict %s'>",
        !trusted()
            ? "bad"
            : report.warnings().isEmpty() && report.unmetExpectations().isEmpty()
                ? "good"
                : "caution");
    report
        .analysis()
        .ifPresent(
            a -> html.add("<span class='grade'>Verdict: %s</span>", a.estimate().verdict().key()));
    html.add(
        "<h2>%s</h2>", report.analysis().map(Analysis::verdict).orElse("There is no estimate yet"));
    report.analysis().ifPresent(a -> html.add("<p>Model: %s.</p>", a.estimate().choice()));
    report
        .analysis()
        .flatMap(Analysis::calibration)
        .ifPresent(file -> html.add("<p>Calibration: %s</p>", file));
    report
        .analysis()
        .flatMap(Analysis::flatness)
        .ifPresent(
            survey ->
                html.add(
                    "<p id='flatness'>Flatness across the pilot's tones: %s.</p>",
                    BandError.describe(survey).replace('-', '−')));
    html.add("<ul>");
    report.warnings().forEach(warning -> html.add("<li>%s</li>", warning));
    html.add("</ul><ul class='remarks'>");
    report.findings().stream()
        .filter(finding -> finding.severity() == Finding.Severity.NOTE)
        .forEach(note -> html.add("<li>Note: %s</li>", note.message()));
    html.add("</ul></div>\n");
  }

  private void figures() {
    html.add("<dl id='figures' class='tiles'>");
    report.analysis().ifPresent(this::fitFigures);
    figure("Mean SNR", Words.decibels(RunPlots.meanSnrDb(run)), "of one entry of Y");
    figure(
        "Snapshots",
        String.valueOf(run.snapshots().size()),
        Text.format(
            "%d of %s%s",
            run.completePositions().size(),
            Text.count(run.plan().route().length, "position"),
            ending()));
    Duration total = RunPlots.spent(run).values().stream().reduce(Duration.ZERO, Duration::plus);
    figure("Time", Words.duration(total), Text.count(run.retries(), "repeated step"));
    html.add("</dl>\n");
  }

  private void notes() {
    Map<String, String> notes = Notes.in(run.latestSettings()).values();
    if (!notes.isEmpty()) {
      html.table(
          "log notes",
          List.of("Note", ""),
          notes.entrySet().stream()
              .map(
                  note ->
                      List.of(
                          note.getKey(),
                          note.getValue()
                              .strip()
                              .replaceAll("\\s*\\R\\s*", " / ")
                              .replace('\t', ' ')))
              .toList());
    }
  }

  private String ending() {
    if (run.targetMet()) {
      return trusted() ? "; target met" : "; ended early";
    }
    return run.finished() ? "" : "; unfinished";
  }

  private boolean trusted() {
    return report.analysis().map(a -> a.estimate().trustworthy()).orElse(false);
  }

  private void fitFigures(Analysis analysis) {
    Estimate estimate = analysis.estimate();
    Optional<PredictionError> prediction = estimate.predictionError();
    figure(
        "Prediction error",
        prediction
            .map(error -> (error.isUpperLimit() ? "< " : "") + Words.decibels(error.db()))
            .orElse("unknown"),
        prediction.isPresent() ? "on unseen patterns" : "no check snapshots");
    figure(
        "Cascade NMSE",
        Words.decibels(estimate.expectedNmseDb()),
        estimate.trustworthy() ? "by the error bars" : "by untrusted error bars");
    analysis
        .errors()
        .ifPresent(
            errors ->
                figure(
                    "Against the truth",
                    Words.decibels(errors.cascadeNmseDb()),
                    "cascade; D " + Words.decibels(errors.dNmseDb())));
    figure(
        "Residual over noise",
        Words.decibels(estimate.residualOverNoiseDb()),
        "0 dB if the model fits");
  }

  private void figure(String name, String value, String note) {
    html.add("<div><dt>%s</dt><dd>%s<small>%s</small></dd></div>\n", name, value, note);
  }
}
