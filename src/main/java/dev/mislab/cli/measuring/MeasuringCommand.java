package dev.mislab.cli.measuring;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.api.bench.ExpectationResult;
import dev.mislab.api.bench.Session;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.AnalysisText;
import dev.mislab.cli.console.Failures;
import dev.mislab.cli.console.JunitXml;
import dev.mislab.cli.console.Outcome;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.console.Table;
import dev.mislab.cli.options.CalibrationOption;
import dev.mislab.cli.options.MethodOption;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.results.Analysis;
import dev.mislab.results.calibration.AppliedCalibration;
import dev.mislab.results.calibration.Conditions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code demo}, {@code run} and {@code resume} share. */
abstract class MeasuringCommand extends RecordingCommand {
  @Mixin private MethodOption method;
  @Mixin private CalibrationOption calibration;
  @Mixin private OutputFiles output;
  @Mixin private UiOption ui;

  @Option(
      names = "--junit",
      paramLabel = "FILE",
      description = "Write the outcome and the [expect] section's verdicts as JUnit XML.")
  private @Nullable Path junit;

  /** How a command starts its session. */
  interface Start {
    Analysis begin(Session session) throws IOException;
  }

  final boolean force() {
    return output.force();
  }

  /** Whether any option was given that only a campaign with a fit can use. */
  final boolean asksForAFit() {
    return watched()
        || junit != null
        || method.method() != Method.AUTO
        || calibration.file().isPresent();
  }

  final boolean watched() {
    return ui.port().isPresent();
  }

  final Outcome measure(Setup setup, Path folder, Start start) throws IOException {
    Optional<AppliedCalibration> calibrated = calibration(setup.settings());

    if (junit != null) {
      output.claimDerived(junit, List.of());
    }
    Analysis analysis;
    try (ProgressDisplay progress = progress("Measuring");
        ProgressDisplay fitting = fitProgress()) {
      FitOptions fit = FitOptions.of(method.method()).withProgress(progress.followedBy(fitting));
      RunMonitor monitor = monitor(progress);
      Session session = new Session(setup, fit, wiring(setup), monitor, this::begun);
      analysis =
          ui.begin(
              start,
              calibrated.map(session::with).orElse(session),
              folder,
              progress::say,
              this::failureHint);
    } catch (IOException | RuntimeException failure) {
      writeJunit(
          setup, setup.settings().usesSimulator(), false, Failures.message(failure), List.of());
      throw failure;
    } finally {
      closeLog();
    }
    onFailure(null);
    List<ExpectationResult> verdicts = setup.expectations().judge(analysis);
    writeJunit(
        setup, analysis.simulated(), true, Text.count(analysis.snapshots(), "snapshot"), verdicts);
    return outcome(analysis, folder, verdicts);
  }

  private Optional<AppliedCalibration> calibration(Settings settings) {
    if (method.method() == Method.BALS && calibration.file().isEmpty()) {
      throw new InputException("bals needs MS2's response; give it with --calibration FILE");
    }
    int[] positions = Arrays.stream(settings.training().positions()).sorted().toArray();
    return calibration.apply(method.method(), Conditions.of(settings), positions);
  }

  private void begun(RunFolder run) {
    List<Object> words = new ArrayList<>();
    if (method.method() != Method.AUTO) {
      words.addAll(List.of("--method", method.method().label()));
    }
    calibration.file().ifPresent(file -> words.addAll(List.of("--calibration", file)));
    begun(run, words);
  }

  private void writeJunit(
      Setup setup, boolean simulated, boolean ran, String how, List<ExpectationResult> verdicts)
      throws IOException {
    if (junit != null) {
      List<ExpectationResult> all =
          new ArrayList<>(List.of(new ExpectationResult("campaign", ran, how)));
      all.addAll(verdicts);
      JunitXml.write(junit, setup.settings().name() + (simulated ? " (simulated)" : ""), all);
    }
  }

  private static Outcome outcome(Analysis analysis, Path folder, List<ExpectationResult> verdicts) {
    ObjectNode json = analysis.toJson().put("out", folder.toString());
    Table table = new Table();
    json.set("expectations", Json.list(verdicts));
    for (ExpectationResult verdict : verdicts) {
      table.line(verdict.line());
    }
    table.line(Session.whereSaved(analysis, folder));
    addReport(folder, json, table);
    boolean allMet = verdicts.stream().allMatch(ExpectationResult::met);
    return new Outcome(json, AnalysisText.of(analysis) + table, allMet ? 0 : Failures.OTHER);
  }
}
