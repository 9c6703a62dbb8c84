package dev.mislab.cli.analysing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.campaign.store.Inspection;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.Failures;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.Shell;
import dev.mislab.cli.console.Table;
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
  protected Outcome execute() throws IOException {
    RunFolder run = RunFolder.open(folder);
    Inspection inspection = new Inspection(run);
    boolean intact = inspection.damage().isEmpty();
    int snapshots = run.snapshots().size();
    ObjectNode json = Json.object().put("ok", intact).put("complete", run.finished());
    json.put("snapshots", snapshots).put("simulated", run.simulated());
    int checks = run.allSnapshots().size() - snapshots;
    json.put("check_snapshots", checks);
    json.set("damage", Json.tree(inspection.damage()));
    Finding.writeTo(json, inspection.notes());

    Table table = new Table();
    table.line(
        folder
            + (intact ? " is intact" : " is DAMAGED")
            + (run.simulated() ? " (SIMULATED data)" : ""));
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
    table.warnings(Finding.warnings(inspection.notes()));
    if (!intact || !run.finished()) {
      table.line((intact ? "To finish it: " : "To repair it: ") + Shell.command("resume", folder));
    }
    return new Outcome(json, table.toString(), intact ? 0 : Failures.OTHER);
  }
}
