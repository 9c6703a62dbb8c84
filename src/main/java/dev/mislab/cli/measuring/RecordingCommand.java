package dev.mislab.cli.measuring;

import dev.mislab.api.bench.Recording;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.Logging;
import dev.mislab.cli.console.PhaseNotices;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.console.Shell;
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

  private Runnable closeLog = () -> {};

  /** How a command starts its session. */
  interface Start<S, R> {
    R begin(S session) throws IOException;
  }

  static RunMonitor monitor(ProgressDisplay progress) {
    RunMonitor monitor = new RunMonitor(progress, event -> progress.say(event.notice()));
    monitor.onPhase(new PhaseNotices(progress::say));
    return monitor;
  }

  /** Opens the run's log, and says from now on that {@code resume} with these options continues. */
  final void begun(RunFolder run, List<Object> options) {
    closeLog = Logging.appendTo(run.path().resolve(RunFiles.LOG));
    List<Object> words = new ArrayList<>(List.of("resume", run.path()));
    words.addAll(options);
    words.addAll(devicesOption());
    String before = "";
    if (!run.settings().stage().home()) {
      words.add("--at-start");
      before = " put the carriage back on its starting mark, reset its controller, and run";
    }
    onFailure =
        "What was measured is kept. To continue" + before + ": " + Shell.command(words.toArray());
  }

  @Override
  protected void release() {
    closeLog.run();
    super.release();
  }

  final void measureCodebook(Setup setup, Start<Recording, Readings> start) throws IOException {
    Readings readings;
    try (ProgressDisplay progress = progress("Measuring")) {
      readings =
          start.begin(
              new Recording(setup, wiring(setup), monitor(progress), run -> begun(run, List.of())));
    }
    onFailure = "";

    Path folder = readings.run().path();
    json.setAll(readings.toJson().put("out", folder.toString()));
    describe(readings);
    nameReport(folder);
    table.line(
        "For all the numbers: "
            + Shell.command("export", folder, "--out", folder.resolve("table.csv")));
  }

  /** Names the report, if it could be written. */
  final void nameReport(Path folder) {
    Path report = folder.resolve(RunFiles.REPORT);
    if (Files.isRegularFile(report)) {
      name("report", "The report is", report);
    }
  }

  private void describe(Readings readings) {
    RunFolder run = readings.run();
    table.headline(
        Text.format(
            "Measured %s at %s, %s each",
            Text.count(readings.patterns(), "pattern"),
            Text.count(run.completePositions().size(), "position"),
            Text.count(run.plan().repeats(), "time")),
        run.simulated());
    for (Reading reading : readings.ranked().stream().limit(RANKED).toList()) {
      table.line(
          "  %7.2f +/- %.2f dB  %s",
          reading.powerDb(), reading.powerStdDb(), readings.name(reading));
    }
    if (readings.all().size() > 1) {
      Reading best = readings.best().orElseThrow();
      table.line(
          "The strongest is %.1f dB above the mean of all. %s",
          readings.gainDb(best), readings.lead(best));
    }
    if (!Finding.trustworthy(readings.findings())) {
      table.line("DO NOT TRUST these measurements; see the warnings");
    }
    table.warnings(readings.findings());
  }
}
