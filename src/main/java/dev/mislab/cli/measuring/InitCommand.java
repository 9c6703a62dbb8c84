package dev.mislab.cli.measuring;

import dev.mislab.base.AtomicFile;
import dev.mislab.base.Resources;
import dev.mislab.base.Text;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.Shell;
import dev.mislab.cli.options.OutputFiles;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "init",
    description = "Write a commented campaign.toml that runs on the simulated rig.",
    footer = {"", "Examples:", "  mislab init lab", "  mislab init lab --for pluto"})
public final class InitCommand extends BaseCommand {
  @Parameters(paramLabel = "DIR", description = "The folder for the file.")
  private Path folder;

  @Option(
      names = "--for",
      paramLabel = "BENCH",
      description =
          "Suit the file to a network analyser and a board on a serial line (vna), to one USRP B210 (b210), or to two Plutos or other single-channel radios with no shared clock (pluto).")
  private @Nullable Preset preset;

  @Mixin private OutputFiles output;

  private enum Preset {
    B210,
    PLUTO,
    VNA
  }

  @Override
  protected void execute() throws IOException {
    Path file = output.claimFile(folder.resolve("campaign.toml"));
    String template = preset == null ? "campaign" : Text.lower(preset.name());
    AtomicFile.write(file, Resources.text(InitCommand.class, template + ".toml"));
    table.line("Wrote " + file + ". Next:");
    table.line("  " + Shell.command("plan", file));
    table.line("  " + Shell.command("check", file));
    table.line("  " + Shell.command("run", file, "--out", folder.resolve("run-1")));
    json.put("file", file.toString());
  }
}
