package dev.mislab.cli.analysing;

import dev.mislab.api.bench.ExpectationResult;
import dev.mislab.api.bench.Expectations;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.Failures;
import dev.mislab.cli.console.JunitXml;
import dev.mislab.cli.console.Table;
import dev.mislab.cli.options.FrequencyOption;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Readings;
import dev.mislab.results.SavedResult;
import dev.mislab.results.TrueChannels;
import dev.mislab.results.comparison.Comparison;
import dev.mislab.results.report.ComparisonPage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "compare",
    description =
        "Say what differs between two runs or results, or score a cascade against a simulated truth.",
    footer = {
      "",
      "Example:",
      "  mislab compare runs/monday runs/friday --out changes.html",
      "  mislab compare mine.npz runs/simulated --expect cascade_nmse_db=-20"
    })
public final class CompareCommand extends BaseCommand {

  /** The score of an exact answer, since JSON has no infinity. */
  private static final double EXACT_DB = -400;

  @Parameters(
      index = "0",
      paramLabel = "A",
      description =
          "The earlier run folder or result file; or an array file with your own cascade.")
  private Path first;

  @Parameters(
      index = "1",
      paramLabel = "B",
      description = "The later one; or a simulated run, its truth.npz or its export.")
  private Path second;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Write the comparison as one HTML file.")
  private @Nullable Path out;

  @Mixin private FrequencyOption frequency;

  @Option(
      names = "--expect",
      paramLabel = "FIGURE=DB",
      description =
          "Score A against B's truth, and fail if a figure is above this. It may be repeated.")
  private Map<String, Double> limits = new LinkedHashMap<>();

  @Option(
      names = "--junit",
      paramLabel = "FILE",
      description = "Write the verdicts on the score as JUnit XML.")
  private @Nullable Path junit;

  @Mixin private OutputFiles output;

  @Override
  protected void execute() throws IOException {
    if (out != null) {
      refuseIf(
          !ReportCommand.isHtml(out),
          out + ": the page is HTML; give a name that ends in .html, or use --json");
      output.claimDerived(out, first, second);
    }
    if (!limits.isEmpty() || junit != null || holdsBareCascade(first) || holdsBareCascade(second)) {
      score();
      return;
    }
    Comparison comparison = compare();
    json.setAll(comparison.toJson());
    describe(table, comparison.headline(), comparison);
    if (out != null) {
      ComparisonPage.write(out, comparison, first, second);
      name("out", "The page is", out);
    }
  }

  private static boolean holdsBareCascade(Path path) {
    return Files.isRegularFile(path)
        && ArrayFile.hasKnownExtension(path)
        && TrueChannels.isIn(path);
  }

  private void score() throws IOException {
    refuseIf(
        frequency.hz().isPresent(),
        "a score covers the frequencies that A has; leave out --frequency-hz");
    if (junit != null) {
      output.claimDerived(junit, first, second);
    }
    TrueChannels truth = new TrueChannels(second);
    ArrayFile own =
        ArrayFile.read(Files.isDirectory(first) ? first.resolve(RunFiles.RESULT_ARRAYS) : first);
    Analysis.Errors errors = truth.score(own, false);
    Map<String, Double> figures = new TreeMap<>(Map.of("d_nmse_db", errors.dNmseDb()));
    figures.put("cascade_nmse_db", errors.cascadeNmseDb());
    figures.put("cascade_nmse_any_phase_db", truth.score(own, true).cascadeNmseDb());
    figures.forEach((key, db) -> json.set(key, Json.number(Math.max(db, EXACT_DB))));
    figures.values().removeIf(db -> db.isNaN());
    List<String> lines = new ArrayList<>();
    figures.forEach((key, db) -> lines.add(key + ": " + Table.decibels(Math.max(db, EXACT_DB))));
    List<ExpectationResult> verdicts = new ArrayList<>();
    for (Map.Entry<String, Double> limit : limits.entrySet()) {
      refuseIf(
          !json.hasNonNull(limit.getKey()),
          "--expect takes cascade_nmse_db, cascade_nmse_any_phase_db, and d_nmse_db if A has D, but not "
              + Text.quote(limit.getKey()));
      verdicts.add(
          Expectations.compare(
              limit.getKey(), json.get(limit.getKey()).asDouble(), limit.getValue()));
    }
    verdicts.forEach(verdict -> lines.add(verdict.line()));
    boolean met = verdicts.stream().allMatch(ExpectationResult::met);
    String headline = first + " against the truth of " + second;
    table.line(headline + " (SIMULATED data)");
    lines.forEach(table::line);
    json.put("simulated", true).set("expectations", Json.list(verdicts));
    if (junit != null) {
      JunitXml.write(junit, first + " (simulated)", verdicts);
    }
    if (out != null) {
      ComparisonPage.writeScore(out, headline, lines, met);
      json.put("out", out.toString());
    }
    warn(List.of());
    exitCode = met ? 0 : Failures.OTHER;
  }

  private Comparison compare() throws IOException {
    Optional<Readings> a = readings(first);
    Optional<Readings> b = readings(second);
    if (a.isPresent() && b.isPresent()) {
      return Comparison.of(a.get(), b.get());
    }
    refuseIf(
        a.or(() -> b).filter(one -> !one.azimuthsDeg().isEmpty()).isPresent(),
        (a.isPresent() ? first : second)
            + " holds beams from mislab measure, and no fit; compare it with another folder from measure");
    return Comparison.of(read(first), read(second));
  }

  private static Optional<Readings> readings(Path path) throws IOException {
    RunFolder run = Files.isDirectory(path) ? RunFolder.open(path) : null;
    return run == null || run.plan().codebook().isEmpty()
        ? Optional.empty()
        : Optional.of(Readings.of(run, run.findingsOfY()));
  }

  private SavedResult read(Path path) throws IOException {
    refuseIf(
        CalibrateCommand.isCalibration(path),
        path
            + " holds no cascade; give a run folder or a result as .npz or .mat, or compare calibrations with mislab calibrate --compare");
    return fitting(progress -> SavedResult.read(path, frequency.hz(), progress));
  }

  static void describe(Table table, String headline, Comparison comparison) {
    table.headline(headline, comparison.simulated());
    comparison.rows().forEach(row -> table.row(row.label(), row.text()));
    table.warnings(comparison.findings());
  }
}
