package dev.mislab.cli.analysing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.console.Table;
import dev.mislab.cli.options.FrequencyOption;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.results.Readings;
import dev.mislab.results.SavedResult;
import dev.mislab.results.comparison.Comparison;
import dev.mislab.results.report.ComparisonPage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "compare",
    description = "Say what differs between two runs or results, against their error bars.",
    footer = {"", "Example:", "  mislab compare runs/monday runs/friday --out changes.html"})
public final class CompareCommand extends BaseCommand {

  @Parameters(index = "0", paramLabel = "A", description = "The earlier run folder or result file.")
  private Path first;

  @Parameters(index = "1", paramLabel = "B", description = "The later one.")
  private Path second;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Write the comparison as one HTML file.")
  private @Nullable Path out;

  @Mixin private FrequencyOption frequency;
  @Mixin private OutputFiles output;

  @Override
  protected Outcome execute() throws IOException {
    if (out != null) {
      if (!Text.lower(out.toString()).matches("(?s).*\\.html?")) {
        throw new InputException(
            out + ": the page is HTML; give a name that ends in .html, or use --json");
      }
      output.claimDerived(out, List.of(first, second));
    }
    Comparison comparison = compare();
    ObjectNode json = comparison.toJson();
    Table table = new Table();
    describe(table, comparison.headline(), comparison);
    if (out != null) {
      ComparisonPage.write(out, comparison, first, second);
      json.put("out", out.toString());
      table.line("The page is " + out);
    }
    return Outcome.done(json, table.toString());
  }

  private Comparison compare() throws IOException {
    Optional<Readings> a = readings(first);
    Optional<Readings> b = readings(second);
    if (a.isPresent() && b.isPresent()) {
      return Comparison.of(a.get(), b.get());
    }
    if (a.or(() -> b).filter(one -> !one.azimuthsDeg().isEmpty()).isPresent()) {
      throw new InputException(
          (a.isPresent() ? first : second)
              + " holds beams from mislab measure, and no fit; compare it with another folder from measure");
    }
    return Comparison.of(read(first), read(second));
  }

  private static Optional<Readings> readings(Path path) throws IOException {
    RunFolder run = Files.isDirectory(path) ? RunFolder.open(path) : null;
    return run == null || run.plan().codebook().isEmpty()
        ? Optional.empty()
        : Optional.of(Readings.of(run, run.findingsOfY()));
  }

  private SavedResult read(Path path) throws IOException {
    if (CalibrateCommand.isCalibration(path)) {
      throw new InputException(
          path
              + " holds no cascade; give a run folder or a result as .npz or .mat, or compare calibrations with mislab calibrate --compare");
    }
    try (ProgressDisplay progress = fitProgress()) {
      return frequency.read(path, progress);
    }
  }

  static void describe(Table table, String headline, Comparison comparison) {
    table.line(headline + (comparison.simulated() ? " (SIMULATED data)" : ""));
    comparison.rows().forEach(row -> table.row(row.label(), "%s", row.text()));
    table.warnings(Finding.warnings(comparison.findings()));
  }
}
