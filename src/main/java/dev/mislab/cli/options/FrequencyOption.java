package dev.mislab.cli.options;

import dev.mislab.base.Progress;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.model.Method;
import dev.mislab.results.SavedResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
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

  public Input apply(Input whole) {
    return frequencyHz == null
        ? whole
        : new Input(whole.path(), whole.data().at(frequencyHz), whole.run());
  }

  /** Reads a result. A run that has none is fitted, at the one frequency if that is given. */
  public SavedResult read(Path path, Progress progress) throws IOException {
    if (frequencyHz == null) {
      return SavedResult.read(path, progress);
    }
    Optional<RunFolder> run =
        Files.isDirectory(path) ? Optional.of(RunFolder.open(path)) : Optional.empty();
    return run.isEmpty() || run.get().hasCurrentResult()
        ? SavedResult.read(path, progress).at(frequencyHz)
        : apply(Input.of(run.get(), run.get().band())).analyse(Method.AUTO, progress).result();
  }
}
