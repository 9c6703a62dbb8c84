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
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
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

    ComplexMatrix cascade() {
      return Products.khatriRao(model.h().transpose(), model.g());
    }

    /** The NMSE of the cascade that its error bars imply. */
    public double expectedNmseDb() {
      return Decibels.of(
          Arrays.stream(cascadeStd).flatMapToDouble(Arrays::stream).map(std -> std * std).sum()
              / cascade().energy());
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

  public static SavedResult read(Path path, Progress progress) throws IOException {
    return read(path, OptionalDouble.empty(), progress);
  }

  /**
   * Reads a result file, or the result of a run folder, and perhaps only the frequency nearest one.
   * A run with no result of its present data is fitted with method {@code auto}.
   */
  public static SavedResult read(Path path, OptionalDouble onlyHz, Progress progress)
      throws IOException {
    boolean folder = Files.isDirectory(path);
    Optional<RunFolder> run = folder ? Optional.of(RunFolder.open(path)) : runAround(path);
    if (folder && !run.orElseThrow().hasCurrentResult()) {
      return Input.of(run.get(), run.get().band())
          .at(onlyHz)
          .analyse(FitOptions.of(Method.AUTO).withProgress(progress))
          .result();
    }
    SavedResult whole =
        ResultFile.read(path, folder ? path.resolve(RunFiles.RESULT_ARRAYS) : path, run);
    return onlyHz.isEmpty()
        ? whole
        : whole.band.get(Band.nearest(whole.frequenciesHz(), onlyHz.getAsDouble()));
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
    List<Fit> fits =
        analysis.band().stream()
            .map(
                one ->
                    one.judged(
                        one.predictionError,
                        Stream.concat(one.findings.stream(), shared.stream()).distinct().toList()))
            .toList();
    return new SavedResult(
            path,
            analysis.run(),
            Optional.of(measurement.geometry()),
            measurement.positions(),
            analysis.input().toldStates(),
            data.simulated(),
            data.carrierHz(),
            data.notes(),
            new Residuals(measurement, analysis.estimate()).usableSlabs(),
            analysis.estimate().noiseVariance(),
            (analysis.band().isEmpty()
                    ? Fit.of(analysis.estimate())
                    : analysis.band().get(data.band().centre()))
                .judged(analysis.predictionError(), findings),
            List.of())
        .over(data.band().frequenciesHz(), fits, data.band().states());
  }

  /** This result with the fits of its band, and MS1's states at each frequency if they change. */
  SavedResult over(double[] frequenciesHz, List<Fit> fits, Optional<Band.States> states) {
    IntFunction<SavedResult> at =
        f ->
            with(
                states.map(known -> known.byFrequency().get(f)).or(() -> table),
                OptionalDouble.of(frequenciesHz[f]),
                fits.get(f),
                List.of());
    return with(table, carrierHz, fit, IntStream.range(0, fits.size()).mapToObj(at).toList());
  }

  private SavedResult with(
      Optional<StateTable> told, OptionalDouble hz, Fit own, List<SavedResult> parts) {
    return new SavedResult(
        path,
        run,
        layers,
        positions,
        told,
        simulated,
        hz,
        notes,
        usableSlabs,
        noiseVariance,
        own,
        parts);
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
    return fit.cascade();
  }

  /** The figures by which to judge whatever is made from this result. */
  public ObjectNode summary() {
    return Json.fields(
        new Summary(
            verdict(),
            fit.predictionError.orElse(new PredictionError(Double.NaN, false)),
            fit.terms,
            simulated));
  }

  /** A run's result file tells of that run, unless another file has been put in its place. */
  private static Optional<RunFolder> runAround(Path file) throws IOException {
    if (!file.endsWith(RunFiles.RESULT_ARRAYS) || !RunFiles.belongsToRun(file)) {
      return Optional.empty();
    }
    try {
      RunFolder run = RunFolder.open(Objects.requireNonNull(file.toAbsolutePath().getParent()));
      return run.hasCurrentResult() ? Optional.of(run) : Optional.empty();
    } catch (InputException damaged) {
      return Optional.empty();
    }
  }
}
