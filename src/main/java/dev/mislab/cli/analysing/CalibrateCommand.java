package dev.mislab.cli.analysing;

import dev.mislab.base.Text;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.options.InputOptions;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.results.calibration.Calibration;
import dev.mislab.results.calibration.CalibrationFile;
import dev.mislab.results.calibration.Calibrator;
import dev.mislab.results.calibration.Survey;
import dev.mislab.results.comparison.Comparison;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "calibrate",
    description = "Measure MS2's response from one or more runs, or compare two calibrations.",
    footer = {
      "",
      "Example:",
      "  mislab calibrate runs/monday runs/tuesday --out ms2.json",
      "  mislab calibrate ms2.json --compare last-year.json"
    })
public final class CalibrateCommand extends BaseCommand {
  @Parameters(
      paramLabel = "INPUT",
      arity = "1..*",
      description = "Run folders and array files; or one calibration, to show or compare it.")
  private List<Path> sources;

  @Option(names = "--out", paramLabel = "FILE", description = "The calibration to write, as JSON.")
  private @Nullable Path out;

  @Option(
      names = "--compare",
      paramLabel = "EARLIER",
      description =
          "Say what has changed since this earlier calibration, run folder or array file.")
  private @Nullable Path earlierFile;

  @Mixin private InputOptions input;
  @Mixin private OutputFiles output;

  @Override
  protected void execute() throws IOException {
    boolean stored = sources.stream().anyMatch(CalibrateCommand::isCalibration);
    checkOutput(stored);
    Calibration earlier =
        earlierFile == null ? null : Calibration.nearest(earlier(earlierFile), input.frequencyHz());
    List<Calibration> band = stored ? CalibrationFile.read(sources.get(0)) : measure(sources);
    Calibration calibration = Calibration.nearest(band, input.frequencyHz());
    String name = stored ? sources.get(0).toString() : "the new calibration";

    json.setAll(CalibrationFile.summary(calibration));
    CalibrationText.add(table, calibration);
    if (band.size() > 1) {
      json.put("frequencies", band.size());
      table.line(
          "It holds %d frequencies. Only this one is shown%s; --frequency-hz chooses another",
          band.size(), earlier != null ? " and compared" : "");
    }
    if (earlier != null) {
      String with = String.valueOf(earlierFile);
      Comparison comparison = Comparison.of(with, earlier, name, calibration);
      json.set("comparison", comparison.toJson().put("with", with));
      String answer = comparison.changed() ? "CHANGED" : "No change beyond the error bars";
      CompareCommand.describe(table, answer + " since " + with, comparison);
    }
    if (out != null) {
      CalibrationFile.write(out, band, Instant.now());
      name("out", "The calibration is in", out);
    }
  }

  private void checkOutput(boolean stored) throws IOException {
    refuseIf(
        stored && (sources.size() > 1 || out != null),
        "a calibration cannot be calibrated again; give the runs that it was made from, or"
            + " compare two with mislab calibrate NEW.json --compare OLD.json");
    refuseIf(
        out == null && !stored && earlierFile == null,
        "say where to write the calibration, with --out FILE");
    if (out != null) {
      Stream<Path> earlier = Stream.ofNullable(earlierFile).filter(file -> !isCalibration(file));
      output.claimDerived(out, Stream.concat(sources.stream(), earlier).toArray(Path[]::new));
    }
  }

  /** A calibration may have any name, so only folders and array files are taken for data. */
  private List<Calibration> earlier(Path path) throws IOException {
    return Files.isDirectory(path) || ArrayFile.hasKnownExtension(path)
        ? measure(List.of(path))
        : CalibrationFile.read(path);
  }

  private List<Calibration> measure(List<Path> sources) throws IOException {
    List<List<Survey>> surveys = new ArrayList<>();
    for (Path source : sources) {
      String count = (surveys.size() + 1) + " of " + sources.size();
      err().println(Text.printable("Fitting " + source + " (" + count + ")"));
      surveys.add(fitting(progress -> Survey.of(input.read(source), progress)));
    }
    return Calibrator.combineBands(surveys);
  }

  static boolean isCalibration(Path path) {
    return Text.lower(path.toString()).endsWith(".json") && !Files.isDirectory(path);
  }
}
