package dev.mislab.results;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Progress;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.PredictionError;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.physical.StoredModel;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.Notes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * All that is kept of an estimate, which {@link ResultFile} writes and reads. {@link Estimate}
 * describes the values.
 *
 * @param positions the position of each slab, from 0
 * @param layers empty for a result of the first release, unless it is read from its run folder
 * @param arrays those of the footprint, the states and the coupling
 * @param table the states that the controller was told, if the result records them
 */
public record SavedResult(
    Path path,
    Optional<RunFolder> run,
    Optional<Geometry> layers,
    int[] positions,
    StoredModel model,
    double[][] cascadeStd,
    List<Complex> theta,
    double[] thetaStd,
    List<FittedArray> arrays,
    Optional<StateTable> table,
    double[][] phasesRad,
    String method,
    List<String> terms,
    Optional<PredictionError> predictionError,
    List<Finding> findings,
    boolean simulated,
    OptionalDouble carrierHz,
    Notes notes) {
  private record Summary(
      Verdict verdict,
      @JsonUnwrapped(prefix = "prediction_error_") PredictionError error,
      List<String> terms,
      boolean simulated) {}

  /**
   * Reads a result file, or the result of a run folder. A run with no result of its present data is
   * fitted with method {@code auto}.
   */
  public static SavedResult read(Path path, Progress progress) throws IOException {
    if (!Files.isDirectory(path)) {
      boolean inRun = path.endsWith(RunFiles.RESULT_ARRAYS) && RunFiles.belongsToRun(path);
      return new ResultFile(path, inRun ? runAround(path) : Optional.empty()).read(path);
    }
    RunFolder run = RunFolder.open(path);
    if (run.hasCurrentResult()) {
      return new ResultFile(path.resolve(RunFiles.RESULT_ARRAYS), Optional.of(run)).read(path);
    }
    Measurement measurement = run.measurement();
    try {
      return of(
          path, Analysis.of(run, measurement, FitOptions.of(Method.AUTO).withProgress(progress)));
    } catch (InputException unusable) {
      throw new InputException(path + ": " + unusable.getMessage(), unusable);
    }
  }

  /** The result that an analysis would be saved as. */
  public static SavedResult of(Path path, Analysis analysis) {
    Estimate estimate = analysis.estimate();
    return new SavedResult(
        path,
        analysis.run(),
        Optional.of(analysis.measurement().geometry()),
        analysis.measurement().positions(),
        estimate.model(),
        estimate.cascadeStd(),
        estimate.theta(),
        estimate.thetaStd(),
        estimate.arrays(),
        ToldStates.of(analysis.measurement(), analysis.run()),
        estimate.snapshotPhasesRad(),
        estimate.method().label(),
        estimate.terms(),
        estimate.predictionError(),
        estimate.findings(),
        analysis.simulated(),
        analysis.data().carrierHz(),
        analysis.data().notes());
  }

  public Verdict verdict() {
    return Verdict.of(findings);
  }

  /** The figures by which to judge whatever is made from this result. */
  public ObjectNode summary() {
    return summary(findings, predictionError, terms, simulated);
  }

  static ObjectNode summary(
      List<Finding> findings,
      Optional<PredictionError> error,
      List<String> terms,
      boolean simulated) {
    return Json.fields(
        new Summary(
            Verdict.of(findings),
            error.orElse(new PredictionError(Double.NaN, false)),
            terms,
            simulated));
  }

  /** (tx rx) x M, with row t rx + r. */
  public ComplexMatrix cascade() {
    return Products.khatriRao(model.h().transpose(), model.g());
  }

  /** A run's result file tells of that run, unless another file has been put in its place. */
  private static Optional<RunFolder> runAround(Path file) throws IOException {
    try {
      RunFolder run = RunFolder.open(Objects.requireNonNull(file.toAbsolutePath().getParent()));
      return run.hasCurrentResult() ? Optional.of(run) : Optional.empty();
    } catch (InputException damaged) {
      return Optional.empty();
    }
  }
}
