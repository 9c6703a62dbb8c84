package dev.mislab.cli.options;

import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.model.Band;
import dev.mislab.model.ColumnMajor;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.SurfaceKind;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.ArrayReading;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.tables.PatternUnit;
import dev.mislab.results.Input;
import dev.mislab.results.SavedResult;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that say how to read a run folder or an array file. */
public final class InputOptions {
  @Option(
      names = "--ms1",
      paramLabel = "RxC",
      description = "MS1's rows and columns, for an array file that does not record them.")
  private @Nullable String ms1;

  @Option(
      names = "--ms2",
      paramLabel = "RxC",
      description = "MS2's, likewise, or none for a plain surface.")
  private @Nullable String ms2;

  @Option(
      names = "--kind",
      paramLabel = "KIND",
      description = "The surface: transmissive or reflective. If nothing says, the data decides.")
  private @Nullable SurfaceKind kind;

  @Option(
      names = "--c-unit",
      paramLabel = "UNIT",
      description = "What a real C holds: states, degrees, radians or gains.")
  private @Nullable PatternUnit unit;

  @Option(
      names = "--phase-bits",
      paramLabel = "N",
      description = "With --c-unit states: there are 2^N, evenly spaced in phase.")
  private @Nullable Integer phaseBits;

  @Option(
      names = "--column-major",
      paramLabel = "WHAT",
      description =
          "What the file numbers column by column, as MATLAB does: elements, positions, both or none.")
  private @Nullable ColumnMajor columnMajor;

  @Option(
      names = "--struct",
      paramLabel = "NAME",
      description = "The struct with Y and C, if a .mat file has several.")
  private @Nullable String struct;

  @Option(
      names = "--from-raw",
      description = "Process a run's raw samples again, instead of using its stored matrices.")
  private boolean fromRaw;

  @Mixin private FrequencyOption frequency;

  /** The result in a file, if it holds one and not a measurement. */
  public Optional<SavedResult> result(Path path, Progress progress) throws IOException {
    if (!Files.isRegularFile(path) || struct != null || !SavedResult.isIn(ArrayFile.read(path))) {
      return Optional.empty();
    }
    if (anyGiven()) {
      throw new InputException(
          path + " is a result; leave out the options on reading a measurement");
    }
    return Optional.of(SavedResult.read(path, frequency.hz(), progress));
  }

  public OptionalDouble frequencyHz() {
    return frequency.hz();
  }

  /** Whether any option says how to read the input, as {@code --frequency-hz} does not. */
  public boolean anyGiven() {
    return ms1 != null || ms2 != null || kind != null || fromRaw || describesArrays();
  }

  private boolean describesArrays() {
    return unit != null || phaseBits != null || columnMajor != null || struct != null;
  }

  public Input read(Path path) throws IOException {
    Input input = whole(path).at(frequency.hz());
    return kind == null ? input : new Input(input.path(), input.data().withKind(kind), input.run());
  }

  private Input whole(Path path) throws IOException {
    if (Files.isDirectory(path)) {
      RunFolder run = RunFolder.open(path);
      requireSameLayers(run);
      if (describesArrays()) {
        throw new InputException(
            path
                + " is a run folder; --c-unit, --phase-bits, --column-major and --struct are for array files");
      }
      return Input.of(run, fromRaw ? Band.of(run.measurementFromRaw()) : run.band());
    }
    if (fromRaw && Files.exists(path)) {
      throw new InputException(path + " holds no raw samples; --from-raw needs a run folder");
    }
    ArrayReading reading =
        new ArrayReading(
            ms1(),
            ms2(),
            Optional.ofNullable(struct),
            Optional.ofNullable(unit),
            Optional.ofNullable(phaseBits),
            Optional.ofNullable(columnMajor));
    return new Input(path, MeasurementFile.read(path, reading), Optional.empty());
  }

  private void requireSameLayers(RunFolder run) {
    Geometry geometry = run.plan().geometry();
    if (!ms1().orElse(geometry.ms1()).equals(geometry.ms1())
        || !ms2().orElse(geometry.ms2()).equals(geometry.ms2())) {
      throw InputException.of(
          "%s was measured with MS1 %s and MS2 %s; leave out --ms1 and --ms2",
          run.path(), geometry.ms1(), geometry.ms2());
    }
  }

  private Optional<GridSize> ms1() {
    return Optional.ofNullable(ms1).map(GridSize::parse);
  }

  private Optional<GridSize> ms2() {
    return Optional.ofNullable(ms2).map(GridSize::parseOrNone);
  }
}
