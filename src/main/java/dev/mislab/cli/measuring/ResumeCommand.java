package dev.mislab.cli.measuring;

import dev.mislab.api.bench.Setup;
import dev.mislab.base.InputException;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.Outcome;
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
  protected Outcome execute() throws IOException {
    RunFolder run = RunFolder.open(folder);
    Setup setup = continuation.setup(run, this::readCampaign);
    if (run.finished() && !setup.notes().equals(run.notes())) {
      err().println("warning: the run is finished, so its record and its notes stay as they are");
    }
    if (run.plan().codebook().isPresent()) {
      if (asksForAFit()) {
        throw new InputException(
            folder
                + " was begun by mislab measure, and has no fit; leave out --method, --calibration, --ui and --junit");
      }
      return measureCodebook(setup, session -> session.resume(folder, continuation.atStart()));
    }
    return measure(setup, folder, session -> session.resume(folder, continuation.atStart()));
  }
}
