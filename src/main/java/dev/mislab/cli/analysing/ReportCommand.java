package dev.mislab.cli.analysing;

import dev.mislab.api.bench.Expectations;
import dev.mislab.base.Progress;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.options.InputOptions;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.results.SavedResult;
import dev.mislab.results.report.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "report",
    description = "Write the report of a run, an array file or a result as one HTML file.",
    footer = {"", "Example:", "  mislab report runs/monday --out monday.html"})
public final class ReportCommand extends BaseCommand {
  @Parameters(
      paramLabel = "INPUT",
      description = "A run folder, finished or not; a result; or an array file, which is fitted.")
  private Path source;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "The file to write. By default report.html in the run folder.")
  private @Nullable Path out;

  @Mixin private InputOptions input;
  @Mixin private OutputFiles output;

  @Override
  protected void execute() throws IOException {
    refuseIf(
        out == null && Files.isRegularFile(source),
        "say where to write the report, with --out FILE.html");
    Path file = out == null ? source.resolve(RunFiles.REPORT) : out;
    // This also keeps --force away from a run's data.
    refuseIf(!isHtml(file), file + ": a report is HTML; give a name that ends in .html");
    Optional<RunFolder> run =
        Files.isRegularFile(source) ? Optional.empty() : Optional.of(RunFolder.open(source));
    output.claimFile(file);
    Report report =
        run.isPresent() && !input.anyGiven() && input.frequencyHz().isEmpty()
            ? fitting(progress -> Report.of(run.get(), progress))
                .judgedBy(Expectations.of(run.get())::unmet)
            : fitting(this::ofArrays);
    report.write(file);

    json.put("report", file.toString());
    json.put("complete", run.map(RunFolder::finished).orElse(null))
        .put("simulated", report.simulated());
    json.put("method", report.result().map(result -> result.fit().method()).orElse(null));
    table.headline("The report is " + file, report.simulated());
    report.unmetExpectations().forEach(unmet -> table.line("NOT MET: " + unmet));
    warn(report.findings());
  }

  static boolean isHtml(Path file) {
    return Text.lower(file.toString()).matches("(?s).*\\.html?");
  }

  private Report ofArrays(Progress progress) throws IOException {
    Optional<SavedResult> saved = input.result(source, progress);
    return saved.isPresent()
        ? Report.of(saved.get())
        : Report.of(input.read(source).analyse(FitOptions.of(Method.AUTO).withProgress(progress)));
  }
}
