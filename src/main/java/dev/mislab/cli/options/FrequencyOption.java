package dev.mislab.cli.options;

import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --frequency-hz} option. */
public final class FrequencyOption {
  @Option(
      names = "--frequency-hz",
      paramLabel = "X",
      description = "Work on the measured frequency nearest to X alone.")
  private @Nullable Double frequencyHz;

  public OptionalDouble hz() {
    return frequencyHz == null ? OptionalDouble.empty() : OptionalDouble.of(frequencyHz);
  }
}
