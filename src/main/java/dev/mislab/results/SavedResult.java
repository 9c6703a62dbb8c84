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
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Band;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.Notes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * All that is kept of an estimate, which {@link ResultFile} writes and reads.
 *
 * @param layers empty for a result of the first release, unless it is read from its run folder
 * @param positions the position of each slab, from 0
 * @param table the states that the controller was told, if the result records them
 * @param usableSlabs those of which the fit used at least half
 * @param noiseVariance of an entry of Y, in the middle of a band; NaN in an earlier release's
 *     result
 * @param fit of a band, the values of its middle, with the findings of all and the worst prediction
 *     error
 * @param band the result at each frequency, which is its carrier; empty with no axis of frequencies
 */
public record SavedResult(
    Path path,
    Optional<RunFolder> run,
    Optional<Geometry> layers,
    int[] positions,
    Optional<StateTable> table,
    boolean simulated,
    OptionalDouble carrierHz,
    Notes notes,
    int[] usableSlabs,
    double noiseVariance,
    Fit fit,
    List<SavedResult> band) {
  /**
   * What a fit found at one frequency. {@link Estimate} describes the values.
   *
   * @param arrays those of the footprint, the states and the coupling
   */
  public record Fit(
      StoredModel model,
      double[][] cascadeStd,
      List<Complex> theta,
      double[] thetaStd,
      List<FittedArray> arrays,
      double[][] phasesRad,
      String method,
      List<String> terms,
      Optional<PredictionError> predictionError,
      List<Finding> findings) {
    static Fit of(Estimate e) {
      return new Fit(
          e.model(),
          e.cascadeStd(),
          e.theta(),
          e.thetaStd(),
          e.arrays(),
          e.snapshotPhasesRad(),
          e.method().label(),
          e.terms(),
          e.predictionError(),
          e.findings());
    }

    Fit judged(Optional<PredictionError> error, List<Finding> said) {
      return new Fit(
          model, cascadeStd, theta, thetaStd, arrays, phasesRad, method, terms, error, said);
    }
  }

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
      return ResultFile.read(path, path, inRun ? runAround(path) : Optional.empty());
    }
    RunFolder run = RunFolder.open(path);
    if (run.hasCurrentResult()) {
      return ResultFile.read(path, path.resolve(RunFiles.RESULT_ARRAYS), Optional.of(run));
    }
    Band band = run.band();
    try {
      return of(path, Analysis.of(run, band, FitOptions.of(Method.AUTO).withProgress(progress)));
    } catch (InputException unusable) {
      throw new InputException(path + ": " + unusable.getMessage(), unusable);
    }
  }

  /** The result that an analysis would be saved as. */
  public static SavedResult of(Path path, Analysis analysis) {
    MeasurementFile data = analysis.data();
    Measurement measurement = data.band().measurements().get(0);
    List<Finding> findings = analysis.estimate().findings();
    // What the fits of single frequencies found is said of those alone, and the rest of all.
    Set<String> own =
        analysis.band().stream()
            .flatMap(one -> one.findings().stream())
            .map(Finding::code)
            .collect(Collectors.toSet());
    List<Finding> shared =
        findings.stream()
            .filter(f -> !own.contains(f.code()) || data.findings().contains(f))
            .toList();
    return new SavedResult(
        path,
        analysis.run(),
        Optional.of(measurement.geometry()),
        measurement.positions(),
        ToldStates.of(data, analysis.run()),
        data.simulated(),
        data.carrierHz(),
        data.notes(),
        new Residuals(measurement, analysis.estimate()).usableSlabs(),
        analysis.estimate().noiseVariance(),
        (analysis.band().isEmpty()
                ? Fit.of(analysis.estimate())
                : analysis.band().get(data.band().centre()).fit)
            .judged(analysis.predictionError(), findings),
        analysis.band().stream().map(one -> one.withFindings(shared)).toList());
  }

  /** The measured frequency that is nearest, alone. */
  public SavedResult at(double frequencyHz) {

    SavedResult one = band.get(Band.nearest(frequenciesHz(), frequencyHz));
    return at(one.carrierHz.orElseThrow(), one.fit, one.table);
  }

  SavedResult at(double frequencyHz, Fit there, Optional<StateTable> states) {
    return new SavedResult(
        path,
        run,
        layers,
        positions,
        states.or(() -> table),
        simulated,
        OptionalDouble.of(frequencyHz),
        notes,
        usableSlabs,
        noiseVariance,
        there,
        List.of());
  }

  SavedResult with(Fit other, List<SavedResult> frequencies) {
    return new SavedResult(
        path,
        run,
        layers,
        positions,
        table,
        simulated,
        carrierHz,
        notes,
        usableSlabs,
        noiseVariance,
        other,
        frequencies);
  }

  private SavedResult withFindings(List<Finding> more) {
    return with(
        fit.judged(
            fit.predictionError,
            Stream.concat(fit.findings.stream(), more.stream()).distinct().toList()),
        band);
  }

  public double[] frequenciesHz() {
    return band.stream().mapToDouble(one -> one.carrierHz.orElseThrow()).toArray();
  }

  /** The result at each frequency, or this one alone. */
  public List<SavedResult> each() {
    return band.isEmpty() ? List.of(this) : band;
  }

  public StoredModel model() {
    return fit.model;
  }

  public List<Finding> findings() {
    return fit.findings;
  }

  /** How far a fit with these findings can be trusted, in a few words. */
  public static String headline(List<Finding> findings) {
    return switch (Verdict.of(findings)) {
      case UNSOUND -> "DO NOT TRUST this estimate; see the warnings";
      case LIMITED -> "The estimate is usable, but LIMITED by model error; see the warnings";
      case SOUND ->
          Finding.warnings(findings).isEmpty()
              ? "The estimate is sound"
              : "The fit is sound, but read the warnings";
    };
  }

  /** Whether a file is a result, and not a measurement or a truth. */
  public static boolean isIn(ArrayFile file) {
    return file.has("G") && file.has("drift") && !file.has("Y");
  }

  /** Whether it holds all that is needed to choose a pattern and predict its gain. */
  public boolean isSteerable() {
    return table.isPresent() && usableSlabs.length > 0 && !Double.isNaN(noiseVariance);
  }

  public Verdict verdict() {
    return Verdict.of(fit.findings);
  }

  /** (tx rx) x M, with row t rx + r. */
  public ComplexMatrix cascade() {
    return Products.khatriRao(model().h().transpose(), model().g());
  }

  /** The NMSE of the cascade that its error bars imply. */
  public double expectedNmseDb() {
    return Decibels.of(
        Arrays.stream(fit.cascadeStd).flatMapToDouble(Arrays::stream).map(std -> std * std).sum()
            / cascade().energy());
  }

  /** The figures by which to judge whatever is made from this result. */
  public ObjectNode summary() {
    return summary(fit.findings, fit.predictionError, fit.terms, simulated);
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
