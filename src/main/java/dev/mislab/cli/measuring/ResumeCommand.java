package dev.mislab.cli.measuring;

import dev.mislab.api.bench.Setup;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.options.ContinuationOptions;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "resume",
    description = "Finish a run that was stopped, killed or cut off.",
    footer = {"", "Example:", "  mislab resume runs/monday"})
public final class ResumeCommand extends MeasuringCommand {
  @Parameters(paramLabel = "DIR", description = "The run folder.")
  private Path folder;

  @Mixin private ContinuationOptions continuation;

  @Override
  protected void execute() throws IOException {
    RunFolder run = RunFolder.open(folder);
    Setup setup = continuation.setup(run, this::readCampaign);
    if (run.finished() && !setup.notes().equals(run.notes())) {
      caution("the run is finished, so its record and its notes stay as they are");
    }
    if (run.plan().codebook().isPresent()) {
      refuseIf(
          asksForAFit(),
          folder
              + " was begun by mislab measure, and has no fit; leave out --method, --calibration, --ui and --junit");
      measureCodebook(setup, session -> session.resume(folder, continuation.atStart()));
    } else {
      measure(
          setup,
          folder,
          session -> {
            show(run);
            return session.resume(folder, continuation.atStart());
          });
    }
  }
}
