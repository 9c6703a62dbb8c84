package dev.mislab.cli.measuring;

import dev.mislab.api.bench.Setup;
import dev.mislab.api.bench.SteeringTrial;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.PhaseNotices;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.options.CalibrationOption;
import dev.mislab.cli.options.ContinuationOptions;
import dev.mislab.cli.options.FrequencyOption;
import dev.mislab.cli.options.Input;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.estimate.model.Method;
import dev.mislab.model.tables.PatternCsv;
import dev.mislab.results.Analysis;
import dev.mislab.results.steering.Steering;
import dev.mislab.results.steering.Steering.Objective;
import dev.mislab.results.steering.TrialStop;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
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
  @Parameters(paramLabel = "DIR", description = "The run folder.")
  private Path folder;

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

  @Mixin private FrequencyOption frequency;
  @Mixin private CalibrationOption calibration;
  @Mixin private ContinuationOptions continuation;
  @Mixin private OutputFiles output;

  @Override
  protected Outcome execute() throws IOException {
    if (positions < 1) {
      throw new InputException("--positions must be 1 or more; --offline measures nothing");
    }
    if (offline && !devicesOption().isEmpty()) {
      throw new InputException("--offline touches no device; leave out --devices");
    }
    RunFolder run = RunFolder.open(folder);
    Setup setup = continuation.setup(run, this::readCampaign);
    if (out != null) {
      output.claimDerived(out, List.of(folder));
    }
    Analysis analysis;
    try (ProgressDisplay progress = fitProgress()) {
      analysis =
          frequency.apply(Input.of(run, run.band())).analyse(Method.AUTO, calibration, progress);
    }
    Steering steering = new Steering(analysis.result(), objective);
    SteeringReport report = new SteeringReport(run.settings(), analysis, objective, steering);
    if (out != null) {
      PatternCsv.write(
          out,
          steering.pattern(),
          report.caption() + "\n" + PatternCsv.positionLine(steering.position()));
      onFailure("The pattern is in " + out);
    }
    if (!offline) {
      List<Finding> heard = new ArrayList<>();
      RunMonitor monitor = new RunMonitor(Progress.IGNORED, event -> hear(event, heard));
      monitor.onPhase(new PhaseNotices(err()::println));
      List<TrialStop> stops = steering.trial(run.settings().geometry(), positions);
      err()
          .println(
              "Measuring at "
                  + stops.stream()
                      .map(stop -> "position " + (stop.position() + 1))
                      .collect(Collectors.joining(", then ")));
      report.add(
          SteeringTrial.perform(
              run, setup, wiring(setup), stops, frequency.hz(), monitor, continuation.atStart()),
          heard);
    }
    return report.outcome(Optional.ofNullable(out));
  }

  private void hear(Event event, List<Finding> heard) {
    err().println(event.notice());
    event.finding().ifPresent(heard::add);
  }
}
