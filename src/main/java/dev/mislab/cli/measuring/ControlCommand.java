package dev.mislab.cli.measuring;

import dev.mislab.api.bench.Bench;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Daemons;
import dev.mislab.base.Progress;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.cli.control.ControlServer;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "control",
    description =
        "Hold the devices for work by hand: jog, aim and measure from a page, Python or MATLAB.",
    footer = {"", "Example:", "  mislab control lab/campaign.toml"})
public final class ControlCommand extends BenchCommand {

  @Parameters(
      paramLabel = "FILE",
      description = "The campaign file. It need not have origin_mm yet.")
  private Path file;

  @Option(names = "--port", paramLabel = "N", description = "By default any free port.")
  private int port;

  @Option(
      names = "--until-eof",
      description = "End when standard input closes, as when the script that started this ends.")
  private boolean untilEof;

  private volatile boolean inputClosed;

  @Override
  protected void execute() throws IOException {
    checkedPort("--port", port);
    Setup setup = readCampaign(file);
    RunMonitor monitor = new RunMonitor(Progress.IGNORED, event -> err().println(event.notice()));
    Plan plan = Plan.unplaced(setup.settings());
    plan.cautions().forEach(this::caution);
    exitCode =
        Bench.perform(
            ControlServer.serving(port, this::host), plan, setup.sim(), wiring(setup), monitor, 1);
  }

  /** Returns the exit code. */
  private int host(ControlServer server) {
    json.setAll(server.addresses());
    table.line(
        "The devices are held until Ctrl-C"
            + (json.path("simulated").asBoolean() ? " (some are SIMULATED)" : "")
            + ". Open this address, or give it to a script:");
    table.line(json.path("url").asText());
    if (untilEof) {
      Thread serving = Thread.currentThread();
      Daemons.atEndOfInput(
          () -> {
            inputClosed = true;
            serving.interrupt();
          });
    }
    serveUntilStopped();
    return inputClosed ? 0 : exitCode;
  }
}
