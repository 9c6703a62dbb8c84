package dev.mislab.cli.measuring;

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
    return measure(
        continuation.setup(RunFolder.open(folder), this::readCampaign),
        folder,
        session -> session.resume(folder, continuation.atStart()));
  }
}
