package dev.mislab.results.report;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Progress;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.BandError;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.PredictionError;
import dev.mislab.estimate.Verdict;
import dev.mislab.model.arrays.Notes;
import dev.mislab.results.Analysis;
import dev.mislab.results.Readings;
import dev.mislab.results.SavedResult;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * What {@code report.html} says of a run, of an estimate, or of both.
 *
 * @param run empty for an estimate from arrays
 * @param analysis empty for a run of {@code measure}, or one with too little data for an estimate
 * @param result all that is shown of an estimate whose measurement is not at hand
 * @param unmetExpectations one line for each key under {@code [expect]} that the estimate fails
 */
public record Report(
    Optional<RunFolder> run,
    Optional<Analysis> analysis,
    Optional<SavedResult> result,
    List<Finding> findings,
    List<String> unmetExpectations) {
  /** A run's report with no unmet expectations. */
  public Report(RunFolder run, Optional<Analysis> analysis, List<Finding> findings) {
    this(Optional.of(run), analysis, analysis.map(Analysis::result), findings, List.of());
  }

  /** The report of an estimate, and of its run if it has one. */
  public static Report of(Analysis analysis) {
    return new Report(
        analysis.run(),
        Optional.of(analysis),
        Optional.of(analysis.result()),
        analysis.estimate().findings(),
        List.of());
  }

  /** The report of a stored result, which fits nothing and so shows no residual. */
  public static Report of(SavedResult result) {
    return new Report(
        Optional.empty(), Optional.empty(), Optional.of(result), result.findings(), List.of());
  }

  /** Fits a run, finished or not, in the way that gave its stored result if it has one. */
  public static Report of(RunFolder run, Progress progress) throws IOException {
    if (run.plan().codebook().isPresent()) {
      return new Report(run, Optional.empty(), run.findingsOfY());
    }
    try {
      return of(Refit.of(run, progress));
    } catch (InputException tooLittle) {
      Finding why = Finding.error("no_estimate", String.valueOf(tooLittle.getMessage()));
      return new Report(
          run, Optional.empty(), Stream.concat(Stream.of(why), run.findings().stream()).toList());
    }
  }

  /** This report, opening with the expectations that {@code unmet} finds its estimate to fail. */
  public Report judgedBy(Function<Analysis, List<String>> unmet) {
    return new Report(run, analysis, result, findings, analysis.map(unmet).orElse(List.of()));
  }

  public boolean simulated() {
    return run.map(RunFolder::simulated).or(() -> result.map(SavedResult::simulated)).orElseThrow();
  }

  /** Replaces the file, whole or not at all. */
  public void write(Path file) throws IOException {
    Optional<Readings> readings =
        run.filter(folder -> folder.plan().codebook().isPresent())
            .map(folder -> Readings.of(folder, findings));
    Page page =
        new Page(
            readings.isPresent() ? "measurement report" : "campaign report",
            run.map(folder -> folder.settings().name()).orElse("Estimate"),
            simulated(),
            run.map(RunFolder::finished).orElse(true) ? List.of() : List.of("UNFINISHED RUN"));
    Optional<RunRecord> record = run.map(folder -> new RunRecord(folder, page));
    record.ifPresent(RunRecord::setting);
    if (simulated()) {
      page.simulated(record.map(RunRecord::simulatedDevices).orElse(""));
    }
    readings.ifPresentOrElse(measured -> ReadingsPage.verdict(page, measured), () -> verdict(page));
    page.add("<dl id='figures' class='tiles'>");
    result.ifPresent(fitted -> figures(page, fitted));
    record.ifPresent(r -> r.figures(Finding.trustworthy(findings)));
    page.add("</dl>\n");
    notes(page, run.map(RunFolder::notes).or(() -> result.map(SavedResult::notes)).orElseThrow());
    page.add("<nav></nav>\n");
    if (readings.isPresent()) {
      ReadingsPage.plots(page, readings.get());
    } else {
      result
          .filter(fitted -> fitted.band().size() > 1)
          .ifPresent(fitted -> page.include("band", BandPlots.of(fitted)));
      page.script("plots.js", "surface-plots.js");
      ObjectNode plots = record.map(RunRecord::plots).orElseGet(Json::object);
      page.include(
          "fit",
          plots.set("fit", result.map(fitted -> FitPlots.of(fitted, analysis)).orElse(null)));
    }
    record.ifPresent(r -> r.faults(analysis.map(fitted -> fitted.estimate().outliers())));
    record.ifPresent(RunRecord::provenance);
    page.write(file);
  }

  private void verdict(Page page) {
    if (!unmetExpectations.isEmpty()) {
      page.add("<div id='expectations' class='verdict bad'>");
      page.add("<h2>%s NOT MET</h2>", Text.count(unmetExpectations.size(), "expectation"));
      page.add("<ul>").each("<li>%s</li>", unmetExpectations).add("</ul></div>\n");
    }
    if (result.isEmpty()) {
      page.verdict("bad", "", "There is no estimate yet", List.of(), findings);
      return;
    }
    SavedResult.Fit fit = result.get().fit();
    String terms = fit.terms().isEmpty() ? "" : " with " + String.join(", ", fit.terms());
    String model = analysis.map(a -> a.estimate().choice()).orElse(fit.method() + terms);
    List<String> details = new ArrayList<>(List.of("Model: " + model + "."));
    analysis.flatMap(Analysis::calibration).ifPresent(name -> details.add("Calibration: " + name));
    analysis
        .flatMap(Analysis::flatness)
        .map(survey -> BandError.describe(survey).replace('-', '−'))
        .ifPresent(words -> details.add("Flatness across the pilot's tones: " + words + "."));
    boolean clean = Finding.warnings(findings).isEmpty() && unmetExpectations.isEmpty();
    String tone = !Finding.trustworthy(findings) ? "bad" : clean ? "good" : "caution";
    String grade = "Verdict: " + Verdict.of(findings).key();
    page.verdict(tone, grade, SavedResult.headline(findings), details, findings);
  }

  private void figures(Page page, SavedResult fitted) {
    Optional<PredictionError> prediction = fitted.fit().predictionError();
    page.tile(
        "Prediction error",
        prediction
            .map(e -> (e.isUpperLimit() ? "< " : "") + Page.decibels(e.db()))
            .orElse("unknown"),
        prediction.isPresent() ? "on unseen patterns" : "no check snapshots");
    double worstDb =
        fitted.each().stream().mapToDouble(one -> one.fit().expectedNmseDb()).max().orElseThrow();
    String bars = Finding.trustworthy(findings) ? "by the error bars" : "by untrusted error bars";
    page.tile("Cascade NMSE", Page.decibels(worstDb), bars);
    analysis.flatMap(Analysis::errors).ifPresent(errors -> figures(page, errors));
    analysis
        .map(a -> Page.decibels(a.estimate().residualOverNoiseDb()))
        .ifPresent(db -> page.tile("Residual over noise", db, "0 dB if the model fits"));
  }

  private static void figures(Page page, Analysis.Errors errors) {
    String ofD = "cascade; D " + Page.decibels(errors.dNmseDb()).replace(' ', '\u00a0');
    String remark = Double.isFinite(errors.dNmseDb()) ? ofD : "of the cascade";
    page.tile("Against the truth", Page.decibels(errors.cascadeNmseDb()), remark);
  }

  private static void notes(Page page, Notes notes) {
    if (!notes.isEmpty()) {
      page.table("log notes", List.of("Note", ""), RunRecord.rows(notes.toJson()));
    }
  }
}
