package dev.mislab.cli.measuring;

import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "run",
    description = "Measure a campaign, then estimate the channels.",
    footer = {"", "Example:", "  mislab run lab/campaign.toml --out runs/monday"})
public final class RunCommand extends MeasuringCommand {
  @Parameters(paramLabel = "FILE", description = "The campaign file.")
  private Path file;

  @Option(names = "--out", paramLabel = "DIR", required = true, description = "The run folder.")
  private Path folder;

  @Override
  protected void execute() throws IOException {
    measure(readCampaign(file), folder, session -> session.run(folder, output.force()));
  }
}
