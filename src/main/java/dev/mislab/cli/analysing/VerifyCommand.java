package dev.mislab.cli.analysing;

import dev.mislab.base.Json;
import dev.mislab.campaign.store.Inspection;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.Failures;
import dev.mislab.cli.console.Shell;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "verify",
    description = "Check every checksum of a run folder, and name what is damaged.",
    footer = {"", "Example:", "  mislab verify runs/monday"})
public final class VerifyCommand extends BaseCommand {
  @Parameters(paramLabel = "DIR", description = "The run folder.")
  private Path folder;

  @Override
  protected void execute() throws IOException {
    RunFolder run = RunFolder.open(folder);
    Inspection inspection = new Inspection(run);
    boolean intact = inspection.damage().isEmpty();
    int snapshots = run.snapshots().size();
    json.put("ok", intact).put("complete", run.finished());
    json.put("snapshots", snapshots).put("simulated", run.simulated());
    int checks = run.allSnapshots().size() - snapshots;
    json.put("check_snapshots", checks);
    json.set("damage", Json.tree(inspection.damage()));
    table.headline(folder + (intact ? " is intact" : " is DAMAGED"), run.simulated());
    table.row(
        "Snapshots",
        "%d of %d; %s",
        snapshots,
        run.plan().snapshots(),
        run.finished() ? "complete" : "unfinished");
    if (run.plan().checkSnapshots() > 0) {
      table.row("Checks", "%d of %d", checks, run.plan().checkSnapshots());
    }
    inspection.damage().forEach(damage -> table.line("Damaged: " + damage));
    warn(inspection.notes());
    if (!intact || !run.finished()) {
      table.line((intact ? "To finish it: " : "To repair it: ") + Shell.command("resume", folder));
    }
    exitCode = intact ? 0 : Failures.OTHER;
  }
}
