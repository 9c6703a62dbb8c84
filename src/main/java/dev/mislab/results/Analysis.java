package dev.mislab.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.campaign.instrument.BandError;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Outlier;
import dev.mislab.estimate.PredictionError;
import dev.mislab.estimate.diagnosis.Causes;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Tensor;
import dev.mislab.model.Band;
import dev.mislab.model.Measurement;
import dev.mislab.model.SurfaceKind;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.signal.FlatnessSurvey;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * An estimate with all that has to be said beside it.
 *
 * @param estimate its findings include those of the data. Of a band, it is the estimate of the
 *     middle, with the findings of every frequency
 * @param errors against the simulator's truth, where there is one; at the worst frequency
 * @param calibration the name of the file that gave D, if one did
 * @param band the result at each frequency, with the findings of its own fit; empty with no axis of
 *     frequencies
 */
public record Analysis(
    Input input,
    Estimate estimate,
    Optional<Errors> errors,
    Optional<String> calibration,
    List<SavedResult.Fit> band) {
  /** With no alignment to the truth, but for the common phase of free-running radios. */
  public record Errors(double cascadeNmseDb, double dNmseDb) {}

  /** Fits data of which nothing else is known. */
  public static Analysis of(Measurement measurement, FitOptions options, boolean simulated) {
    return Input.of(MeasurementFile.of(measurement, simulated)).analyse(options);
  }

  /** Fits the middle frequency of a run that is still being measured. */
  public static Analysis soFar(RunFolder run, FitOptions options) {
    return Input.soFar(run, Band.of(run.measurement())).analyse(options);
  }

  /** With its errors, if the input is a run that has a truth. */
  public static Analysis scored(Input input, Estimate estimate, List<SavedResult.Fit> band) {
    Analysis bare =
        new Analysis(input, Causes.first(estimate), Optional.empty(), Optional.empty(), band);
    Optional<Path> truth =
        input.run().map(run -> run.path().resolve(RunFiles.TRUTH)).filter(Files::exists);
    try {
      Optional<Errors> errors =
          truth.map(file -> new TrueChannels(file).score(bare.result(), estimate.isFreeRunning()));
      return new Analysis(input, bare.estimate, errors, Optional.empty(), band);
    } catch (InputException e) {
      return bare.withFindings(
          List.of(
              Finding.warning(
                  "truth_unusable",
                  truth.orElseThrow()
                      + " is damaged or not this run's, so the result is not scored")));
    }
  }

  public Analysis withFindings(List<Finding> more) {
    return new Analysis(
        input, Causes.first(estimate.withFindings(more)), errors, calibration, band);
  }

  public Analysis withCalibration(String name) {
    return new Analysis(input, estimate, errors, Optional.of(name), band);
  }

  /** As it would be saved. */
  public SavedResult result() {
    return SavedResult.of(input.path(), this);
  }

  public Optional<RunFolder> run() {
    return input.run();
  }

  public MeasurementFile data() {
    return input.data();
  }

  /** The NMSE of the cascade that its error bars imply, at the worst frequency. */
  public double expectedNmseDb() {
    return band.stream()
        .mapToDouble(SavedResult.Fit::expectedNmseDb)
        .max()
        .orElseGet(estimate::expectedNmseDb);
  }

  /** At the worst frequency. Empty if there are no check snapshots. */
  public Optional<PredictionError> predictionError() {
    return band.stream()
        .flatMap(one -> one.predictionError().stream())
        .max(Comparator.comparingDouble(PredictionError::db))
        .or(estimate::predictionError);
  }

  /** Of a band, that of its middle. */
  public Measurement measurement() {
    return data().measurement();
  }

  public boolean simulated() {
    return data().simulated();
  }

  /** Empty if the data does not say how flat the channel was. */
  public Optional<FlatnessSurvey> flatness() {
    return input.flatness(estimate);
  }

  /** Whether the expected NMSE can be taken for the estimate's whole error. */
  public boolean errorBarsHold() {
    return estimate.trustworthy() && Double.isFinite(expectedNmseDb());
  }

  /** How far the estimate can be trusted, in a few words. */
  public String verdict() {
    return SavedResult.headline(estimate.findings());
  }

  /** The snapshots in the tensor. */
  public int snapshots() {
    return shape().slots() * shape().positions();
  }

  /** The summary that commands print. Numbering is from 1, and what is not finite is null. */
  public ObjectNode toJson() {
    SavedResult result = result();
    ObjectNode json =
        result
            .summary()
            .put("method", estimate.method().label())
            .put("choice", estimate.choice())
            .put("drift", estimate.hasDrift())
            .put("leakage", estimate.hasLeakage())
            .put("free_running", estimate.isFreeRunning())
            .put("iterations", estimate.iterations())
            .put("converged", estimate.converged())
            .put("trustworthy", estimate.trustworthy())
            .put("snapshots", snapshots())
            .put("positions", shape().positions());
    json.put(
        SurfaceKind.KEY,
        estimate
            .model()
            .kind()
            .or(data().band().measurements().get(0)::kind)
            .map(SurfaceKind::toString)
            .orElse(null));
    json.set("carrier_hz", Json.number(data().carrierHz().orElse(Double.NaN)));
    json.set("residual_db", Json.number(estimate.residualDb()));
    json.set("noise_variance", Json.number(estimate.noiseVariance()));
    json.set("residual_over_noise_db", Json.number(estimate.residualOverNoiseDb()));
    json.set("held_out_error_db", Json.number(estimate.heldOutErrorDb()));
    json.set("expected_nmse_db", Json.number(expectedNmseDb()));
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
    json.set(Notes.KEY, data().notes().toJson());
    BandError.writeTo(json, flatness());
    calibration.ifPresent(name -> json.put("calibration", name));
    run()
        .ifPresent(
            folder ->
                json.put("complete", folder.finished())
                    .put("target_met", folder.targetMet())
                    .put("retries", folder.retries()));
    if (!band.isEmpty()) {
      json.putArray("by_frequency").addAll(result.band().stream().map(Analysis::toJson).toList());
    }
    errors.map(Json::fields).ifPresent(json::setAll);
    return Finding.writeTo(json, estimate.findings());
  }

  /** The content of {@code result.json}. */
  public ObjectNode toStoredJson() {
    return toJson()
        .put("format_version", ResultFile.version(!band.isEmpty()))
        .put("software_version", Resources.version())
        .set("fit_options", estimate.options().toJson());
  }

  /** The content of {@code result.npz}. */
  public NamedArrays arrays() {
    return ResultFile.toArrays(result());
  }

  private static ObjectNode toJson(SavedResult one) {
    ObjectNode json =
        one.summary()
            .put("frequency_hz", one.carrierHz().orElseThrow())
            .remove(List.of("simulated", "terms"));
    json.set("expected_nmse_db", Json.number(one.fit().expectedNmseDb()));
    return json.set("theta", Json.list(Uncertain.of(one.fit().theta(), one.fit().thetaStd())));
  }

  private Tensor shape() {
    return data().band().measurements().get(0).y();
  }
}
