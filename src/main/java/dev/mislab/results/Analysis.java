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
import dev.mislab.estimate.PredictionError;
import dev.mislab.estimate.Score;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.diagnosis.Diagnosis;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.signal.FlatnessSurvey;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.math3.linear.MatrixUtils;

/**
 * An estimate with all that has to be said beside it.
 *
 * @param estimate its findings include those of the run
 * @param errors against the simulator's truth, where there is one
 * @param run empty for data from an array file
 * @param calibration the name of the file that gave D, if one did
 * @param flatness empty if the data does not say how flat the channel was
 */
public record Analysis(
    Measurement measurement,
    Estimate estimate,
    boolean simulated,
    Optional<Errors> errors,
    Optional<RunFolder> run,
    Optional<String> calibration,
    Optional<FlatnessSurvey> flatness,
    Notes notes) {
  static final int FORMAT_VERSION = 1;
  static final String STATE_TABLE = "state_table";

  /** With no alignment to the truth, but for the common phase of free-running radios. */
  public record Errors(double cascadeNmseDb, double dNmseDb) {}

  /** Fits data of which nothing else is known. */
  public static Analysis of(Measurement measurement, FitOptions options, boolean simulated) {
    return of(
        measurement,
        options,
        new Circumstances(simulated, List.of(), 0, Optional.empty(), Notes.NONE));
  }

  /** Fits, diagnoses and judges. Every analysis is made here. */
  public static Analysis of(Measurement measurement, FitOptions options, Circumstances known) {
    Estimate estimate = known.judge(Diagnosis.fit(measurement, options));
    return new Analysis(
        measurement,
        estimate,
        known.simulated(),
        Optional.empty(),
        Optional.empty(),
        Optional.empty(),
        known.flatness(estimate),
        known.notes());
  }

  /** Fits an array file. The user's own is also searched for the mistakes made in writing one. */
  public static Analysis of(MeasurementFile file, FitOptions options) {
    Analysis judged = of(file.measurement(), options, Circumstances.of(file));
    return file.numbering()
        .map(
            assumed ->
                judged.with(FileMistakes.review(file.measurement(), judged.estimate, assumed)))
        .orElse(judged);
  }

  /** Fits a run's measurement, and scores it if the folder has a truth. */
  public static Analysis of(RunFolder run, Measurement measurement, FitOptions options)
      throws IOException {
    Analysis judged = of(measurement, options, Circumstances.of(run, run.findings()));
    List<Finding> findings = new ArrayList<>();
    Optional<Errors> errors =
        score(run.path().resolve(RunFiles.TRUTH), measurement, judged.estimate, findings);
    return new Analysis(
        measurement,
        judged.estimate.withFindings(findings),
        judged.simulated,
        errors,
        Optional.of(run),
        Optional.empty(),
        judged.flatness,
        judged.notes);
  }

  /** Fits a run that is still being measured, without reading its raw files. */
  public static Analysis soFar(RunFolder run, FitOptions options) {
    return of(run.measurement(), options, Circumstances.of(run, run.journalFindings()));
  }

  public Analysis withFindings(List<Finding> more) {
    return with(estimate.withFindings(more));
  }

  private Analysis with(Estimate other) {
    return new Analysis(measurement, other, simulated, errors, run, calibration, flatness, notes);
  }

  /** Whether the expected NMSE can be taken for the estimate's whole error. */
  public boolean errorBarsHold() {
    return estimate.trustworthy()
        && Double.isFinite(estimate.expectedNmseDb())
        && estimate.findings().stream().noneMatch(f -> f.code().equals(BandError.BAND_ERROR_CODE));
  }

  public Analysis withCalibration(String name) {
    return new Analysis(
        measurement, estimate, simulated, errors, run, Optional.of(name), flatness, notes);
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
    return measurement.y().slots() * measurement.y().positions();
  }

  /** The summary that commands print and {@code result.json} holds. */
  public ObjectNode toJson() {
    ObjectNode json = estimate.toJson();
    json.put("snapshots", snapshots()).put("positions", measurement.y().positions());
    json.put("simulated", simulated);
    json.set(Notes.KEY, notes.toJson());
    BandError.writeTo(json, flatness);
    calibration.ifPresent(name -> json.put("calibration", name));
    run.ifPresent(
        folder ->
            json.put("complete", folder.finished())
                .put("target_met", folder.targetMet())
                .put("retries", folder.retries()));
    errors.ifPresent(
        e -> {
          json.set("cascade_nmse_db", Json.number(e.cascadeNmseDb()));
          json.set("d_nmse_db", Json.number(e.dNmseDb()));
        });
    return json;
  }

  /** The content of {@code result.npz}. */
  public NamedArrays arrays() {
    NamedArrays arrays =
        new NamedArrays()
            .put("G", estimate.g())
            .put("H", estimate.h())
            .put("D", estimate.d())
            .put("cascade", estimate.cascade())
            .put("theta", estimate.theta())
            .put("cascade_std", estimate.cascadeStd())
            .put("theta_std", estimate.thetaStd())
            .put("drift", estimate.drift())
            .put("leakage", estimate.leakage())
            .put("positions", Arrays.stream(measurement.positions()).map(u -> u + 1).toArray())
            .put("method", estimate.method().label())
            .put("trustworthy", estimate.trustworthy())
            .put("warnings", String.join("\n", estimate.warnings()))
            .put("findings", Json.line(Finding.toJson(estimate.findings())))
            .put("simulated", simulated)
            .put("software_version", Resources.version())
            .put("format_version", FORMAT_VERSION)
            .put("verdict", estimate.verdict().key())
            .put("terms", String.join(" ", estimate.terms()));
    putLayers(arrays, measurement.geometry());
    estimate.predictionError().ifPresent(error -> putError(arrays, error));
    toldStates().ifPresent(table -> arrays.put(STATE_TABLE, table.responses()));
    for (FittedArray array : estimate.arrays()) {
      arrays.put(array.name(), array.values());
      if (array.std().length > 0) {
        arrays.put(array.name() + "_std", array.std());
      }
    }
    if (estimate.snapshotPhasesRad().length > 0) {
      arrays.put(
          "snapshot_phase_rad",
          MatrixUtils.createRealMatrix(estimate.snapshotPhasesRad()).transpose().getData());
    }
    notes.addTo(arrays);
    return arrays;
  }

  /** The state table behind C, if it is known. */
  Optional<StateTable> toldStates() {
    return ToldStates.of(measurement, run);
  }

  static void putLayers(NamedArrays arrays, Geometry layers) {
    arrays.put("ms1", new int[] {layers.ms1().rows(), layers.ms1().columns()});
    arrays.put("ms2", new int[] {layers.ms2().rows(), layers.ms2().columns()});
  }

  static void putError(NamedArrays arrays, PredictionError error) {
    if (Double.isFinite(error.db())) {
      arrays.put("prediction_error_db", error.db());
      arrays.put("prediction_error_is_upper_limit", error.isUpperLimit());
    }
  }

  /** {@link #toJson} as it is stored. */
  public ObjectNode toStoredJson() {
    return toJson()
        .put("format_version", FORMAT_VERSION)
        .put("software_version", Resources.version())
        .set("fit_options", estimate.options().toJson());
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
