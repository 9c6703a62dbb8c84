package dev.mislab.cli.measuring;

import dev.mislab.api.bench.Setup;
import dev.mislab.api.bench.SteeringTrial;
import dev.mislab.base.Finding;
import dev.mislab.base.Progress;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.PhaseNotices;
import dev.mislab.cli.options.CalibrationOption;
import dev.mislab.cli.options.ContinuationOptions;
import dev.mislab.cli.options.InputOptions;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.estimate.model.Method;
import dev.mislab.model.tables.PatternCsv;
import dev.mislab.results.SavedResult;
import dev.mislab.results.steering.Steering;
import dev.mislab.results.steering.Steering.Objective;
import dev.mislab.results.steering.TrialStop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "steer",
    description = "Apply the best position and pattern of a run, and measure the gain.",
    footer = {
      "",
      "Example:",
      "  mislab steer runs/monday",
      "  mislab steer runs/monday --objective capacity --offline --out pattern.csv"
    })
public final class SteerCommand extends BenchCommand {
  @Parameters(
      paramLabel = "INPUT",
      description = "The run folder; with --offline also a result or an array file.")
  private Path source;

  @Option(
      names = "--objective",
      paramLabel = "WHAT",
      description = "What to maximise: power (the default) or capacity.")
  private Objective objective = Objective.POWER;

  @Option(
      names = "--positions",
      paramLabel = "N",
      description = "Test the estimate at so many positions, the chosen one last. Default 3.")
  private int positions = 3;

  @Option(names = "--offline", description = "Only choose and predict; touch no device.")
  private boolean offline;

  @Option(names = "--out", paramLabel = "FILE", description = "Write the pattern as CSV.")
  private @Nullable Path out;

  @Mixin private InputOptions input;
  @Mixin private CalibrationOption calibration;
  @Mixin private ContinuationOptions continuation;
  @Mixin private OutputFiles output;

  @Override
  protected void execute() throws IOException {
    refuseIf(positions < 1, "--positions must be 1 or more; --offline measures nothing");
    refuseIf(
        offline && !devicesOption().isEmpty(), "--offline touches no device; leave out --devices");
    refuseIf(
        !offline && Files.isRegularFile(source),
        source + " does not say how to reach a bench; add --offline, or give a run folder");
    Optional<RunFolder> run =
        Files.isRegularFile(source) ? Optional.empty() : Optional.of(RunFolder.open(source));
    Optional<Setup> setup = run.map(folder -> continuation.setup(folder, this::readCampaign));
    if (out != null) {
      output.claimDerived(out, source);
    }
    SavedResult result = fitting(this::result);
    Steering steering = new Steering(result, objective);
    SteeringReport report = new SteeringReport(result, objective, steering);
    if (out != null) {
      PatternCsv.write(
          out,
          steering.pattern(),
          report.caption() + "\n" + PatternCsv.positionLine(steering.position()));
      onFailure = "The pattern is in " + out;
    }
    if (!offline) {
      Setup bench = setup.orElseThrow();
      List<Finding> heard = new ArrayList<>();
      RunMonitor monitor = new RunMonitor(Progress.IGNORED, event -> hear(event, heard));
      monitor.onPhase(new PhaseNotices(err()::println));
      List<TrialStop> stops = steering.trial(result.layers().orElseThrow(), positions);
      List<String> places =
          stops.stream().map(stop -> "position " + (stop.position() + 1)).toList();
      err().println("Measuring at " + String.join(", then ", places));
      report.add(
          SteeringTrial.perform(
              run.orElseThrow(),
              bench,
              wiring(bench),
              stops,
              input.frequencyHz(),
              monitor,
              continuation.atStart()),
          heard);
    }
    report.writeTo(json);
    report.writeTo(table);
    if (out != null) {
      name("out", "The pattern is in", out);
    }
  }

  private SavedResult result(Progress progress) throws IOException {
    Optional<SavedResult> saved = input.result(source, progress);
    refuseIf(
        saved.isPresent() && calibration.file().isPresent(),
        source + " is fitted already; leave out --calibration");
    return saved.isPresent()
        ? saved.get()
        : calibration.analyse(input.read(source), Method.AUTO, progress).result();
  }

  private void hear(Event event, List<Finding> heard) {
    err().println(event.notice());
    event.finding().ifPresent(heard::add);
  }
}
