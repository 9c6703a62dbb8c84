package dev.mislab.cli;

import dev.mislab.bench.Setup;
import dev.mislab.campaign.Plan;
import dev.mislab.campaign.RunFolder;
import dev.mislab.campaign.SettingsChange;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "resume",
    description = "Finish a run that was stopped, killed or cut off.",
    footer = {"", "Example:", "  mislab resume runs/monday"})
final class ResumeCommand extends MeasuringCommand {
  @Parameters(paramLabel = "DIR", description = "The run folder.")
  private Path folder;

  @Option(
      names = "--campaign",
      paramLabel = "FILE",
      description = "Take new addresses, waits and time-outs from this campaign file.")
  private @Nullable Path campaign;

  @Option(
      names = "--at-start",
      description = "With home = false: the carriage is back on its starting mark.")
  private boolean atStart;

  @Override
  Outcome execute() throws IOException {
    return measure(setup(), folder, session -> session.resume(folder, atStart));
  }

  private Setup setup() throws IOException {
    RunFolder run = RunFolder.open(folder);
    if (campaign == null) {
      return Setup.of(run);
    }
    Setup setup = Setup.read(campaign);
    SettingsChange.requireHarmless(Setup.of(run).resolved(), setup.resolved());
    if (setup.settings().statesFile().isPresent()
        || setup.settings().training().patternFile().isPresent()) {
      SettingsChange.requireSamePatterns(run.plan(), Plan.of(setup.settings()));
    }
    return setup;
  }
}
