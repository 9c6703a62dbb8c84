package dev.mislab.cli.measuring;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.api.bench.Bench;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Daemons;
import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.Table;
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
  private static final int HIGHEST_PORT = 65_535;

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
  protected Outcome execute() throws IOException {
    if (port < 0 || port > HIGHEST_PORT) {
      throw new InputException("--port must be from 0 to 65535, not " + port);
    }
    Setup setup = readCampaign(file);
    RunMonitor monitor = new RunMonitor(Progress.IGNORED, event -> err().println(event.notice()));
    Plan plan = Plan.unplaced(setup.settings());
    plan.cautions().forEach(caution -> err().println("warning: " + caution));
    return Bench.perform(
        ControlServer.serving(port, this::host), plan, setup.sim(), wiring(setup), monitor, 1);
  }

  private Outcome host(ControlServer server) {
    ObjectNode json = server.addresses();
    Table table = new Table();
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
    Outcome announced = Outcome.done(json, table.toString());
    Outcome ended = serveUntilStopped(announced);
    return inputClosed ? announced : ended;
  }
}
