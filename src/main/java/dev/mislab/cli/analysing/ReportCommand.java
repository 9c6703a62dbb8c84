package dev.mislab.cli.analysing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.api.bench.Expectations;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.console.Table;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.results.report.Report;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "report",
    description = "Write the report of a run, finished or not, as one HTML file.",
    footer = {"", "Example:", "  mislab report runs/monday --out monday.html"})
public final class ReportCommand extends BaseCommand {
  @Parameters(paramLabel = "DIR", description = "The run folder.")
  private Path folder;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "The file to write. By default report.html in the run folder.")
  private @Nullable Path out;

  @Mixin private OutputFiles output;

  @Override
  protected Outcome execute() throws IOException {
    Path file = out == null ? folder.resolve(RunFiles.REPORT) : out;
    // This also keeps --force away from a run's data.
    if (!Text.lower(file.toString()).matches("(?s).*\\.html?")) {
      throw new InputException(file + ": a report is HTML; give a name that ends in .html");
    }
    RunFolder run = RunFolder.open(folder);
    output.claimFile(file);
    Report report;
    try (ProgressDisplay progress = fitProgress()) {
      report = Report.of(run, progress).judgedBy(Expectations.of(run)::unmet);
    }
    report.write(file);

    ObjectNode json = Json.object().put("report", file.toString());
    json.put("complete", run.finished()).put("simulated", run.simulated());
    json.put("method", report.analysis().map(a -> a.estimate().method().label()).orElse(null));
    Finding.writeTo(json, report.findings());
    Table table = new Table();
    table.line("The report is " + file + (run.simulated() ? " (SIMULATED data)" : ""));
    report.unmetExpectations().forEach(unmet -> table.line("NOT MET: " + unmet));
    table.warnings(Finding.warnings(report.findings()));
    return Outcome.done(json, table.toString());
  }
}
