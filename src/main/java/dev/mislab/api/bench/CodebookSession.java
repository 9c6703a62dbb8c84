package dev.mislab.api.bench;

import dev.mislab.base.Finding;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.results.Readings;
import dev.mislab.results.report.Report;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** One {@code measure}, or a {@code resume} of it: a run folder and its report, with no fit. */
public final class CodebookSession {
  private final Recording recording;

  /** {@code begun} is called as soon as the folder holds a run that can be resumed. */
  public CodebookSession(
      Setup setup, Wiring wiring, RunMonitor monitor, Consumer<RunFolder> begun) {
    recording = new Recording(setup, wiring, monitor, begun, folder -> false);
  }

  /** An earlier run in the folder is replaced only if {@code overwrite} is set. */
  public Readings run(Plan plan, Path folder, boolean overwrite) throws IOException {
    return recording.start(plan, folder, overwrite, any -> {}, CodebookSession::conclude);
  }

  /** {@code atStart} says that an unhomed carriage is back on its starting mark. */
  public Readings resume(Path folder, boolean atStart) throws IOException {
    return recording.resume(folder, atStart, CodebookSession::conclude);
  }

  private static Readings conclude(RunFolder run) throws IOException {
    List<Finding> ofRun = run.findingsOfY();
    List<Finding> trouble =
        Recording.writeReport(run, same -> new Report(same, Optional.empty(), ofRun));
    return Readings.of(run, Stream.concat(ofRun.stream(), trouble.stream()).toList());
  }
}
