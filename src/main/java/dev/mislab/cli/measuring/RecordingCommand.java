package dev.mislab.cli.measuring;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.api.bench.Recording;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.Logging;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.PhaseNotices;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.console.Shell;
import dev.mislab.cli.console.Table;
import dev.mislab.results.Readings;
import dev.mislab.results.Readings.Reading;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What the commands that fill a run folder share: its log, progress, and how to continue. */
abstract class RecordingCommand extends BenchCommand {
  private static final int RANKED = 5;

  private Logging.LogFile log = () -> {};

  /** How a command starts a session that fits nothing. */
  interface CodebookStart {
    Readings begin(Recording session) throws IOException;
  }

  static RunMonitor monitor(ProgressDisplay progress) {
    RunMonitor monitor = new RunMonitor(progress, event -> progress.say(event.notice()));
    monitor.onPhase(new PhaseNotices(progress::say));
    return monitor;
  }

  /** Opens the run's log, and says from now on that {@code resume} with these options continues. */
  final void begun(RunFolder run, List<Object> options) {
    log = Logging.appendTo(run.path().resolve(RunFiles.LOG));
    List<Object> words = new ArrayList<>(List.of("resume", run.path()));
    words.addAll(options);
    words.addAll(devicesOption());
    String before = "";
    if (!run.settings().stage().home()) {
      words.add("--at-start");
      before = " put the carriage back on its starting mark, reset its controller, and run";
    }
    onFailure(
        "What was measured is kept. To continue" + before + ": " + Shell.command(words.toArray()));
  }

  final void closeLog() {
    log.close();
  }

  final Outcome measureCodebook(Setup setup, CodebookStart start) throws IOException {
    Readings readings;
    try (ProgressDisplay progress = progress("Measuring")) {
      readings =
          start.begin(
              new Recording(setup, wiring(setup), monitor(progress), run -> begun(run, List.of())));
    } finally {
      closeLog();
    }
    onFailure(null);

    Path folder = readings.run().path();
    ObjectNode json = readings.toJson().put("out", folder.toString());
    Table table = table(readings);
    addReport(folder, json, table);
    table.line(
        "For all the numbers: "
            + Shell.command("export", folder, "--out", folder.resolve("table.csv")));
    return Outcome.done(json, table.toString());
  }

  /** Names the report, if it could be written. */
  static void addReport(Path folder, ObjectNode json, Table table) {
    Path report = folder.resolve(RunFiles.REPORT);
    if (Files.isRegularFile(report)) {
      json.put("report", report.toString());
      table.line("The report is " + report);
    }
  }

  private static Table table(Readings readings) {
    RunFolder run = readings.run();
    Table table = new Table();
    table.line(
        Text.format(
            "Measured %s at %s, %s each%s",
            Text.count(readings.patterns(), "pattern"),
            Text.count(run.completePositions().size(), "position"),
            Text.count(run.plan().repeats(), "time"),
            run.simulated() ? " (SIMULATED data)" : ""));
    for (Reading reading : readings.ranked().stream().limit(RANKED).toList()) {
      table.line(
          Text.format(
              "  %7.2f +/- %.2f dB  %s",
              reading.powerDb(), reading.powerStdDb(), readings.name(reading)));
    }
    if (readings.all().size() > 1) {
      Reading best = readings.best().orElseThrow();
      table.line(
          Text.format(
              "The strongest is %.1f dB above the mean of all. %s",
              readings.gainDb(best), readings.lead(best)));
    }
    if (!Finding.trustworthy(readings.findings())) {
      table.line("DO NOT TRUST these measurements; see the warnings");
    }
    table.warnings(Finding.warnings(readings.findings()));
    return table;
  }
}
