package dev.mislab.cli.measuring;

import dev.mislab.api.bench.Setup;
import dev.mislab.base.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "demo",
    description = "Run the paper's campaign on the simulated rig.",
    footer = {"", "Example:", "  mislab demo --out demo-run --seed 7"})
public final class DemoCommand extends MeasuringCommand {
  /** Every default is the paper's setting. */
  private static final String CAMPAIGN = "name = 'demo'\nseed = %d\n[sim]\ntime_scale = %s";

  /** With a live page the devices run at their real speed, so that there is something to watch. */
  private static final double WATCHED_TIME_SCALE = 1;

  private static final double TIME_SCALE = 0.05;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "The run folder. By default the first of demo-run, demo-run-2... that is free.")
  private @Nullable Path out;

  @Option(names = "--seed", paramLabel = "N", description = "Picks the room and the noise.")
  private long seed = 1;

  @Override
  protected void execute() throws IOException {
    Path folder = out == null ? freeFolder() : out;
    Setup setup =
        Setup.parse(
            Text.format(CAMPAIGN, seed, watched() ? WATCHED_TIME_SCALE : TIME_SCALE), assignments);
    measure(setup, folder, session -> session.run(folder, output.force()));
  }

  private static Path freeFolder() {
    Path folder = Path.of("demo-run");
    for (int number = 2; Files.exists(folder); number++) {
      folder = Path.of("demo-run-" + number);
    }
    return folder;
  }
}
