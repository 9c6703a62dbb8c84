package dev.mislab.cli.options;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.format.MeasurementFile;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how to read a run folder or an array file. */
public final class InputOptions {
  @Option(
      names = "--ms1",
      paramLabel = "RxC",
      description = "MS1's rows and columns, for an array file that does not record them.")
  private @Nullable String ms1;

  @Option(names = "--ms2", paramLabel = "RxC", description = "MS2's, likewise.")
  private @Nullable String ms2;

  @Option(
      names = "--from-raw",
      description = "Process a run's raw samples again, instead of using its stored matrices.")
  private boolean fromRaw;

  public boolean anyGiven() {
    return ms1 != null || ms2 != null || fromRaw;
  }

  public Input read(Path path) throws IOException {
    if (Files.isDirectory(path)) {
      RunFolder run = RunFolder.open(path);
      requireSameLayers(run);
      return Input.of(run, fromRaw ? run.measurementFromRaw() : run.measurement());
    }
    if (fromRaw && Files.exists(path)) {
      throw new InputException(path + " holds no raw samples; --from-raw needs a run folder");
    }
    return new Input(path, MeasurementFile.read(path, size(ms1), size(ms2)), Optional.empty());
  }

  private void requireSameLayers(RunFolder run) {
    Geometry geometry = run.plan().geometry();
    if (!size(ms1).orElse(geometry.ms1()).equals(geometry.ms1())
        || !size(ms2).orElse(geometry.ms2()).equals(geometry.ms2())) {
      throw new InputException(
          Text.format(
              "%s was measured with MS1 %s and MS2 %s; leave out --ms1 and --ms2",
              run.path(), geometry.ms1(), geometry.ms2()));
    }
  }

  private static Optional<GridSize> size(@Nullable String text) {
    return Optional.ofNullable(text).map(GridSize::parse);
  }
}
