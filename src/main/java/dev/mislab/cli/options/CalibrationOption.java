package dev.mislab.cli.options;

import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.results.calibration.AppliedCalibration;
import dev.mislab.results.calibration.Conditions;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --calibration} option. */
public final class CalibrationOption {
  @Option(
      names = "--calibration",
      paramLabel = "FILE",
      description = "Take MS2's response from this calibration, and estimate with bals.")
  private @Nullable Path file;

  public Optional<Path> file() {
    return Optional.ofNullable(file);
  }

  /** Reads the file, if one was given, and refuses it unless it holds for this measurement. */
  public Optional<AppliedCalibration> apply(Method method, Conditions conditions, int[] positions) {
    if (file != null && method != Method.AUTO && method != Method.BALS) {
      throw new InputException(
          "--calibration works through bals, not " + method.label() + "; leave out --method");
    }
    return file().map(path -> new AppliedCalibration(path, conditions, positions));
  }

  /** Estimates, with the calibration if one is given. Only bals uses the D of an array file. */
  public Analysis analyse(Input input, Method method, Progress progress) {
    MeasurementFile data = input.data();
    Optional<AppliedCalibration> calibration =
        apply(method, Conditions.of(data), data.band().measurements().get(0).positions());
    if (calibration.isPresent()) {
      return calibration.get().analyse(input, progress);
    }
    if (method == Method.BALS && data.response().isEmpty()) {
      throw new InputException(
          "bals needs MS2's response; give it with --calibration FILE, or as D in an array file (positions x elements)");
    }
    FitOptions plain = FitOptions.of(method).withProgress(progress);
    return input.analyse(data.response().map(plain::withResponse).orElse(plain));
  }
}
