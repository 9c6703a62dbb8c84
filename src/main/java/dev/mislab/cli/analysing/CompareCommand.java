package dev.mislab.cli.analysing;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.console.Table;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.results.SavedResult;
import dev.mislab.results.comparison.CascadeChange;
import dev.mislab.results.comparison.ComparisonPage;
import dev.mislab.results.comparison.Difference;
import dev.mislab.results.comparison.ResultComparison;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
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
  private static final int ELEMENTS_LISTED = 12;

  @Parameters(index = "0", paramLabel = "A", description = "The earlier run folder or result file.")
  private Path first;

  @Parameters(index = "1", paramLabel = "B", description = "The later one.")
  private Path second;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Write the comparison as one HTML file.")
  private @Nullable Path out;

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
    ResultComparison comparison = ResultComparison.of(read(first), read(second));
    ObjectNode json = comparison.toJson();
    Table table = table(comparison);
    if (out != null) {
      ComparisonPage.write(out, comparison);
      json.put("out", out.toString());
      table.line("The page is " + out);
    }
    return Outcome.done(json, table.toString());
  }

  private SavedResult read(Path path) throws IOException {
    if (CalibrateCommand.isCalibration(path)) {
      throw new InputException(
          path
              + " holds no cascade; give a run folder or a result as .npz or .mat, or compare calibrations with mislab calibrate --compare");
    }
    try (ProgressDisplay progress = fitProgress()) {
      return SavedResult.read(path, progress);
    }
  }

  private static Table table(ResultComparison comparison) {
    Table table = new Table();
    table.line(comparison.headline() + (comparison.simulated() ? " (SIMULATED data)" : ""));
    table.row("A", "%s, %s", comparison.a().path(), comparison.a().verdict().key());
    table.row("B", "%s, %s", comparison.b().path(), comparison.b().verdict().key());
    comparison
        .settings()
        .ifPresentOrElse(
            settings -> add(table, "Settings", settings),
            () -> table.row("Settings", "not compared: only run folders record them"));
    add(table, "Notes", comparison.notes());
    comparison.cascade().ifPresent(change -> add(table, change, comparison.commonPhase(change)));
    comparison
        .theta()
        .forEach(
            change -> CalibrationText.add(table, "MS2 element " + (change.element() + 1), change));
    comparison
        .states()
        .forEach(change -> CalibrationText.add(table, "MS1 state " + change.element(), change));
    table.warnings(Finding.warnings(comparison.findings()));
    return table;
  }

  private static void add(Table table, String label, List<Difference> differences) {
    if (differences.isEmpty()) {
      table.row(label, "the same");
    }
    for (int i = 0; i < differences.size(); i++) {
      Difference difference = differences.get(i);
      table.row(
          i == 0 ? label : "",
          "%s: %s -> %s",
          difference.key(),
          difference.shownA(),
          difference.shownB());
    }
  }

  private static void add(Table table, CascadeChange change, String commonPhase) {
    table.row(
        "Cascade",
        "%s, where the error bars give %s%s",
        change.errorBars() > 0 ? "differs by " + Table.decibels(change.changeDb()) : "identical",
        Table.decibels(change.expectedDb()),
        change.changed() ? ", CHANGED" : "");
    table.row("Common gain", "%+.2f dB %s, which is taken out", change.gainDb(), commonPhase);
    List<Integer> changed = change.changedElements();
    if (change.byAntennaGains()) {
      table.row("", "%s", CascadeChange.BY_ANTENNAS);
    } else if (changed.size() > ELEMENTS_LISTED) {
      table.row("MS1 elements", "%d of %d CHANGED", changed.size(), change.elements().size());
    } else if (!changed.isEmpty()) {
      table.row(
          "MS1 elements",
          "%s CHANGED",
          changed.stream().map(m -> Integer.toString(m + 1)).collect(Collectors.joining(", ")));
    }
  }
}
