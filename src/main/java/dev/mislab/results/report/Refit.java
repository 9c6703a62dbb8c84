package dev.mislab.results.report;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Progress;
import dev.mislab.base.TextFile;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.results.SavedResult;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Repeats the fit behind {@code result.json}. */
final class Refit {
  private static final double SAME_RESIDUAL_DB = 1e-3;

  private Refit() {}

  static Analysis of(RunFolder run, Progress progress) throws IOException {
    Input input = Input.of(run, run.band());
    if (!run.hasCurrentResult()) {
      return input.analyse(FitOptions.of(Method.AUTO).withProgress(progress));
    }
    JsonNode stored = Json.parse(TextFile.read(run.path().resolve(RunFiles.RESULT_SUMMARY)));
    FitOptions options =
        FitOptions.read(stored.has("fit_options") ? stored.get("fit_options") : stored)
            .withProgress(progress);
    if (options.method() == Method.BALS) {
      options = options.withResponse(SavedResult.read(run.path(), progress).model().d());
    } else if (!stored.has("fit_options")) {
      // An earlier release stored the model that it chose, but not what was asked for.
      Analysis automatic = input.analyse(FitOptions.of(Method.AUTO).withProgress(progress));
      if (automatic.estimate().choice().equals(stored.path("choice").asText())) {
        return compared(automatic, stored);
      }
      if (stored.path("drift").asBoolean() || stored.path("leakage").asBoolean()) {
        options = options.withRoomTerms();
      }
    }
    return compared(
        input.data().band().isSwept() ? ofCentre(input, options) : input.analyse(options), stored);
  }

  /** A band may have taken hours, so only its middle is fitted again. */
  private static Analysis ofCentre(Input input, FitOptions options) throws IOException {
    SavedResult saved = SavedResult.read(input.path(), options.progress());
    Estimate centre =
        input
            .at(input.data().carrierHz())
            .analyse(options.withTerms(saved.fit().terms()).startingFrom(saved.model()))
            .estimate();
    // The stored findings cover the band, and take the place of this fit's.
    Set<String> codes = centre.findings().stream().map(Finding::code).collect(Collectors.toSet());
    return Analysis.scored(
        input,
        centre.withoutFindings(codes).withFindings(input.data().findings()),
        saved.band().stream().map(SavedResult::fit).toList());
  }

  /** Adds what was said with the stored result, and says so if the two fits differ. */
  private static Analysis compared(Analysis analysis, JsonNode stored) {
    List<Finding> findings = new ArrayList<>(Finding.readFrom(stored, false));
    double storedDb = stored.path("residual_db").asDouble(Double.NaN);
    if (Math.abs(storedDb - analysis.estimate().residualDb()) > SAME_RESIDUAL_DB) {
      findings.add(
          Finding.warning(
              "refit_differs",
              "this report shows a new fit, which differs from the one in %s (%s, residual %.3f dB,"
                  + " by mislab %s)",
              RunFiles.RESULT_SUMMARY,
              stored.path("method").asText(),
              storedDb,
              stored.path("software_version").asText()));
    }
    Analysis warned = analysis.withFindings(findings);
    return stored.has("calibration")
        ? warned.withCalibration(stored.get("calibration").asText())
        : warned;
  }
}
