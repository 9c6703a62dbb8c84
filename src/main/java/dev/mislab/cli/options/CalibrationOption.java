package dev.mislab.cli.options;

import dev.mislab.base.InputException;
import dev.mislab.estimate.model.Method;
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
}
