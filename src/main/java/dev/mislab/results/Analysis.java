package dev.mislab.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.BandError;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Outlier;
import dev.mislab.estimate.Score;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.diagnosis.Causes;
import dev.mislab.estimate.diagnosis.Diagnosis;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.signal.FlatnessSurvey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * An estimate with all that has to be said beside it.
 *
 * @param estimate its findings include those of the data
 * @param errors against the simulator's truth, where there is one
 * @param run empty for data from an array file
 * @param calibration the name of the file that gave D, if one did
 */
public record Analysis(
    MeasurementFile data,
    Estimate estimate,
    Optional<Errors> errors,
    Optional<RunFolder> run,
    Optional<String> calibration) {
  /** With no alignment to the truth, but for the common phase of free-running radios. */
  public record Errors(double cascadeNmseDb, double dNmseDb) {}

  /** Fits data of which nothing else is known. */
  public static Analysis of(Measurement measurement, FitOptions options, boolean simulated) {
    return of(MeasurementFile.of(measurement, simulated), options);
  }

  /**
   * Fits, diagnoses and judges. Every analysis is made here. A file of the user's own is also
   * searched for the mistakes made in writing one.
   */
  public static Analysis of(MeasurementFile data, FitOptions options) {
    Estimate judged = Circumstances.judge(data, Diagnosis.fit(data.measurement(), options));
    Estimate reviewed =
        data.numbering()
            .map(assumed -> FileMistakes.review(data.measurement(), judged, assumed))
            .orElse(judged);
    return new Analysis(
        data, Causes.first(reviewed), Optional.empty(), Optional.empty(), Optional.empty());
  }

  /** Fits a run's measurement, and scores it if the folder has a truth. */
  public static Analysis of(RunFolder run, Measurement measurement, FitOptions options)
      throws IOException {
    Analysis judged = of(Circumstances.of(run, measurement, run.findings()), options);
    List<Finding> findings = new ArrayList<>();
    Optional<Errors> errors =
        score(run.path().resolve(RunFiles.TRUTH), measurement, judged.estimate, findings);
    return new Analysis(
        judged.data,
        judged.estimate.withFindings(findings),
        errors,
        Optional.of(run),
        Optional.empty());
  }

  /** Fits a run that is still being measured, without reading its raw files. */
  public static Analysis soFar(RunFolder run, FitOptions options) {
    return of(Circumstances.of(run, run.measurement(), run.journalFindings()), options);
  }

  public Analysis withFindings(List<Finding> more) {
    return new Analysis(data, Causes.first(estimate.withFindings(more)), errors, run, calibration);
  }

  public Analysis withCalibration(String name) {
    return new Analysis(data, estimate, errors, run, Optional.of(name));
  }

  public Measurement measurement() {
    return data.measurement();
  }

  public boolean simulated() {
    return data.simulated();
  }

  /** Empty if the data does not say how flat the channel was. */
  public Optional<FlatnessSurvey> flatness() {
    return Circumstances.flatness(data, estimate);
  }

  /** Whether the expected NMSE can be taken for the estimate's whole error. */
  public boolean errorBarsHold() {
    return estimate.trustworthy()
        && Double.isFinite(estimate.expectedNmseDb())
        && estimate.findings().stream().noneMatch(f -> f.code().equals(BandError.BAND_ERROR_CODE));
  }

  /** How far the estimate can be trusted, in a few words. */
  public String verdict() {
    if (!estimate.trustworthy()) {
      return "DO NOT TRUST this estimate; see the warnings";
    }
    if (estimate.verdict() == Verdict.LIMITED) {
      return "The estimate is usable, but LIMITED by model error; see the warnings";
    }
    return estimate.warnings().isEmpty()
        ? "The estimate is sound"
        : "The fit is sound, but read the warnings";
  }

  /** The snapshots in the tensor. */
  public int snapshots() {
    return measurement().y().slots() * measurement().y().positions();
  }

  /** The summary that commands print. Numbering is from 1, and what is not finite is null. */
  public ObjectNode toJson() {
    ObjectNode json =
        SavedResult.summary(
                estimate.findings(), estimate.predictionError(), estimate.terms(), simulated())
            .put("method", estimate.method().label())
            .put("choice", estimate.choice())
            .put("drift", estimate.hasDrift())
            .put("leakage", estimate.hasLeakage())
            .put("free_running", estimate.isFreeRunning())
            .put("iterations", estimate.iterations())
            .put("converged", estimate.converged())
            .put("trustworthy", estimate.trustworthy())
            .put("snapshots", snapshots())
            .put("positions", measurement().y().positions());
    json.set("carrier_hz", Json.number(data.carrierHz().orElse(Double.NaN)));
    json.set("residual_db", Json.number(estimate.residualDb()));
    json.set("noise_variance", Json.number(estimate.noiseVariance()));
    json.set("residual_over_noise_db", Json.number(estimate.residualOverNoiseDb()));
    json.set("held_out_error_db", Json.number(estimate.heldOutErrorDb()));
    json.set("expected_nmse_db", Json.number(estimate.expectedNmseDb()));
    json.set("theta", Json.list(Uncertain.of(estimate.theta(), estimate.thetaStd())));
    json.set(
        "unidentified_elements",
        Json.list(estimate.unidentified().stream().map(m -> m + 1).toList()));
    json.set(
        "outliers",
        Json.list(
            estimate.outliers().stream()
                .map(o -> new Outlier(o.slot() + 1, o.position() + 1))
                .toList()));
    json.set(Notes.KEY, data.notes().toJson());
    BandError.writeTo(json, flatness());
    calibration.ifPresent(name -> json.put("calibration", name));
    run.ifPresent(
        folder ->
            json.put("complete", folder.finished())
                .put("target_met", folder.targetMet())
                .put("retries", folder.retries()));
    errors.map(Json::fields).ifPresent(json::setAll);
    return Finding.writeTo(json, estimate.findings());
  }

  /** The content of {@code result.json}. */
  public ObjectNode toStoredJson() {
    return toJson()
        .put("format_version", ResultFile.VERSION)
        .put("software_version", Resources.version())
        .set("fit_options", estimate.options().toJson());
  }

  /** The content of {@code result.npz}. */
  public NamedArrays arrays() {
    return ResultFile.arrays(SavedResult.of(Path.of(""), this));
  }

  private static Optional<Errors> score(
      Path truthFile, Measurement measurement, Estimate estimate, List<Finding> findings) {
    if (!Files.exists(truthFile)) {
      return Optional.empty();
    }
    try {
      ArrayFile truth = ArrayFile.read(truthFile);
      ComplexMatrix d = truth.matrix("D").selectRows(measurement.positions());
      return Optional.of(
          new Errors(
              estimate.isFreeRunning()
                  ? Score.nmseDbAtAnyPhase(estimate.cascade(), truth.matrix("cascade"))
                  : Score.nmseDb(estimate.cascade(), truth.matrix("cascade")),
              Score.nmseDb(estimate.d(), d)));
    } catch (InputException | IllegalArgumentException | IndexOutOfBoundsException e) {
      findings.add(
          Finding.warning(
              "truth_unusable",
              Text.format(
                  "%s is damaged or not this run's, so the result is not scored", truthFile)));
      return Optional.empty();
    }
  }
}
