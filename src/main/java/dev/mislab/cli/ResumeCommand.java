package dev.mislab.cli;

import dev.mislab.campaign.RunFolder;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "resume",
    description = "Finish a run that was stopped, killed or cut off.",
    footer = {"", "Example:", "  mislab resume runs/monday"})
final class ResumeCommand extends MeasuringCommand {
  @Parameters(paramLabel = "DIR", description = "The run folder.")
  private Path folder;

  @Mixin private ContinuationOptions continuation;

  @Override
  Outcome execute() throws IOException {
    return measure(
        continuation.setup(RunFolder.open(folder), this::readCampaign),
        folder,
        session -> session.resume(folder, continuation.atStart()));
  }
}
