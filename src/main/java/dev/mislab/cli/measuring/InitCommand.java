package dev.mislab.cli.measuring;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.Json;
import dev.mislab.base.Resources;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.Shell;
import dev.mislab.cli.console.Table;
import dev.mislab.cli.options.OutputFiles;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "init",
    description = "Write a commented campaign.toml that runs on the simulated rig.",
    footer = {"", "Example:", "  mislab init lab"})
public final class InitCommand extends BaseCommand {
  @Parameters(paramLabel = "DIR", description = "The folder for the file.")
  private Path folder;

  @Mixin private OutputFiles output;

  @Override
  protected Outcome execute() throws IOException {
    Path file = output.claimFile(folder.resolve("campaign.toml"));
    AtomicFile.write(file, Resources.text(InitCommand.class, "campaign.toml"));
    Table table = new Table();
    table.line("Wrote " + file + ". Next:");
    table.line("  " + Shell.command("plan", file));
    table.line("  " + Shell.command("check", file));
    table.line("  " + Shell.command("run", file, "--out", folder.resolve("run-1")));
    return Outcome.done(Json.object().put("file", file.toString()), table.toString());
  }
}
