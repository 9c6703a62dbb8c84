package dev.mislab.report;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.analysis.Analysis;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.format.ArrayFile;
import dev.mislab.format.TextFile;
import dev.mislab.model.Measurement;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Repeats the fit behind {@code result.json}, which names the model but not what was asked for. */
final class Refit {
  private static final double SAME_RESIDUAL_DB = 1e-3;

  private Refit() {}

  static Analysis of(RunFolder run) throws IOException {
    Measurement measurement = run.measurement();
    if (!run.hasCurrentResult()) {
      return Analysis.of(run, measurement, FitOptions.of(Method.AUTO));
    }
    JsonNode stored = Json.parse(TextFile.read(run.path().resolve(RunFiles.RESULT_SUMMARY)));
    Method method = method(stored);
    if (method != Method.BALS) {
      Analysis automatic = Analysis.of(run, measurement, FitOptions.of(Method.AUTO));
      if (automatic.estimate().choice().equals(stored.path("choice").asText())) {
        return compared(automatic, stored);
      }
    }
    return compared(Analysis.of(run, measurement, options(run, method, stored)), stored);
  }

  private static Method method(JsonNode stored) {
    return Arrays.stream(Method.values())
        .filter(method -> method.label().equals(stored.path("method").asText()))
        .findFirst()
        .orElse(Method.AUTO);
  }

  private static FitOptions options(RunFolder run, Method method, JsonNode stored) {
    FitOptions options = FitOptions.of(method);
    if (method == Method.BALS) {
      ArrayFile result = ArrayFile.read(run.path().resolve(RunFiles.RESULT_ARRAYS));
      return options.withResponse(result.matrix("D"));
    }
    boolean room = stored.path("drift").asBoolean() || stored.path("leakage").asBoolean();
    return room ? options.withRoomTerms() : options;
  }

  /** Adds what was said with the stored result, and says so if the two fits differ. */
  private static Analysis compared(Analysis analysis, JsonNode stored) {
    List<String> warnings = new ArrayList<>();
    stored.path("warnings").forEach(warning -> warnings.add(warning.asText()));
    double storedDb = stored.path("residual_db").asDouble(Double.NaN);
    if (Math.abs(storedDb - analysis.estimate().residualDb()) > SAME_RESIDUAL_DB) {
      warnings.add(
          Text.format(
              "this report shows a new fit, which differs from the one in %s (%s, residual %.3f dB,"
                  + " by mislab %s)",
              RunFiles.RESULT_SUMMARY,
              stored.path("method").asText(),
              storedDb,
              stored.path("software_version").asText()));
    }
    Analysis warned = analysis.withWarnings(warnings);
    return stored.has("calibration")
        ? warned.withCalibration(stored.get("calibration").asText())
        : warned;
  }
}
