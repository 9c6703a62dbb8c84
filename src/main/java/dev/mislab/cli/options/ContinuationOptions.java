package dev.mislab.cli.options;

import dev.mislab.bench.Setup;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.SettingsChange;
import dev.mislab.campaign.store.RunFolder;
import java.nio.file.Path;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of the commands that go back to the bench of an earlier run. */
public final class ContinuationOptions {
  @Option(
      names = "--campaign",
      paramLabel = "FILE",
      description = "Take new addresses, waits and time-outs from this campaign file.")
  private @Nullable Path campaign;

  @Option(
      names = "--at-start",
      description = "With home = false: the carriage is back on its starting mark.")
  private boolean atStart;

  public boolean atStart() {
    return atStart;
  }

  /** The run's settings, or the campaign file's if they measure the same thing. */
  public Setup setup(RunFolder run, Function<Path, Setup> reader) {
    if (campaign == null) {
      return Setup.of(run);
    }
    Setup setup = reader.apply(campaign);
    SettingsChange.requireHarmless(Setup.of(run).resolved(), setup.resolved());
    if (setup.settings().statesFile().isPresent()
        || setup.settings().training().patternFile().isPresent()) {
      SettingsChange.requireSamePatterns(run.plan(), Plan.of(setup.settings()));
    }
    return setup;
  }
}
