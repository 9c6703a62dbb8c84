package dev.mislab.cli.options;

import dev.mislab.api.bench.Setup;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.plan.SettingsChange;
import dev.mislab.campaign.store.RunFolder;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.BiFunction;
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

  /**
   * The run's settings or the campaign file's, after any {@code --set}, if they measure the same.
   */
  public Setup setup(RunFolder run, BiFunction<RunFolder, Optional<Path>, Setup> reader) {
    Setup setup = reader.apply(run, Optional.ofNullable(campaign)).continuing(run);
    SettingsChange.requireHarmless(Setup.of(run).continuing(run).resolved(), setup.resolved());
    Settings now = setup.settings();
    Settings stored = Setup.of(run).settings();
    boolean moved =
        !now.statesFile().equals(stored.statesFile())
            || !now.training().patternFile().equals(stored.training().patternFile());
    // The run's own settings need no files, since it has copies of what they held.
    if ((campaign != null || moved)
        && (now.statesFile().isPresent() || now.training().patternFile().isPresent())) {
      SettingsChange.requireSamePatterns(run.plan(), Plan.of(setup.settings()));
    }
    return setup;
  }
}
