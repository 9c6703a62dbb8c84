package dev.mislab.cli.options;

import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.Band;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Circumstances;
import dev.mislab.results.calibration.AppliedCalibration;
import dev.mislab.results.calibration.Conditions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Function;

/**
 * A measurement from a run folder or from an array file.
 *
 * @param run empty for an array file
 */
public record Input(Path path, MeasurementFile data, Optional<RunFolder> run) {
  public static Input of(RunFolder run, Band band) throws IOException {
    return new Input(run.path(), Circumstances.of(run, band, run.findingsOfY()), Optional.of(run));
  }

  /**
   * Estimates with a calibration if one is given, and else as {@link #analyse(Method, Progress)}
   * does.
   */
  public Analysis analyse(Method method, CalibrationOption option, Progress progress)
      throws IOException {
    Optional<AppliedCalibration> calibration =
        option.apply(method, Conditions.of(data), data.band().measurements().get(0).positions());
    return calibration.isPresent()
        ? analyse(own -> calibration.get().analyse(own, run, progress))
        : analyse(method, progress);
  }

  /** Estimates. Only bals uses the D of an array file. */
  public Analysis analyse(Method method, Progress progress) throws IOException {
    if (method == Method.BALS && data.response().isEmpty()) {
      throw new InputException(
          "bals needs MS2's response; give it with --calibration FILE, or as D in an array file (positions x elements)");
    }
    FitOptions plain = FitOptions.of(method).withProgress(progress);
    FitOptions options = data.response().map(plain::withResponse).orElse(plain);
    return analyse(own -> Analysis.of(own, run, f -> options, (estimate, f) -> {}));
  }

  /** Gives the data to a fit, and names it if that refuses it. */
  public <T> T analyse(Function<MeasurementFile, T> fit) throws IOException {
    try {
      return fit.apply(run.isPresent() ? data.withFindings(run.get().findings()) : data);
    } catch (InputException unusable) {
      throw new InputException(path + ": " + unusable.getMessage(), unusable);
    }
  }
}
