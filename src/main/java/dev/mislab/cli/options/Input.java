package dev.mislab.cli.options;

import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.Measurement;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Circumstances;
import dev.mislab.results.calibration.AppliedCalibration;
import dev.mislab.results.calibration.Conditions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * A measurement from a run folder or from an array file.
 *
 * @param run empty for an array file
 */
public record Input(Path path, MeasurementFile data, Optional<RunFolder> run) {
  public static Input of(RunFolder run, Measurement measurement) throws IOException {
    return new Input(
        run.path(), Circumstances.of(run, measurement, run.findingsOfY()), Optional.of(run));
  }

  public Conditions conditions() {
    return new Conditions(data.measurement().geometry(), data.carrierHz(), data.pitchMm());
  }

  /**
   * Estimates with a calibration if one is given, and else as {@link #analyse(Method, Progress)}
   * does.
   */
  public Analysis analyse(Method method, CalibrationOption option, Progress progress)
      throws IOException {
    Optional<AppliedCalibration> calibration =
        option.apply(method, conditions(), data.measurement().positions());
    return calibration.isPresent()
        ? calibration.get().review(analyse(calibration.get().options().withProgress(progress)))
        : analyse(method, progress);
  }

  /** Estimates. Only bals uses the D of an array file. */
  public Analysis analyse(Method method, Progress progress) throws IOException {
    if (method == Method.BALS && data.response().isEmpty()) {
      throw new InputException(
          "bals needs MS2's response; give it with --calibration FILE, or as D in an array file (positions x elements)");
    }
    FitOptions options = FitOptions.of(method).withProgress(progress);
    return analyse(data.response().map(options::withResponse).orElse(options));
  }

  private Analysis analyse(FitOptions options) throws IOException {
    try {
      return run.isPresent()
          ? Analysis.of(run.get(), data.measurement(), options)
          : Analysis.of(data, options);
    } catch (InputException unusable) {
      throw new InputException(path + ": " + unusable.getMessage(), unusable);
    }
  }
}
