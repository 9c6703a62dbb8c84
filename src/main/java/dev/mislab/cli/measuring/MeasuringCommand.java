package dev.mislab.cli.measuring;

import dev.mislab.api.bench.ExpectationResult;
import dev.mislab.api.bench.Session;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.cli.console.AnalysisText;
import dev.mislab.cli.console.Failures;
import dev.mislab.cli.console.JunitXml;
import dev.mislab.cli.console.ProgressDisplay;
import dev.mislab.cli.options.CalibrationOption;
import dev.mislab.cli.options.MethodOption;
import dev.mislab.cli.options.OutputFiles;
import dev.mislab.cli.web.LivePage;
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
  @Mixin OutputFiles output;

  @Option(names = "--ui", description = "Serve a live page on this machine, and print its address.")
  private boolean ui;

  @Option(
      names = "--ui-port",
      paramLabel = "PORT",
      description = "As --ui, on this port instead of any free one.")
  private @Nullable Integer uiPort;

  @Option(
      names = "--junit",
      paramLabel = "FILE",
      description = "Write the outcome and the [expect] section's verdicts as JUnit XML.")
  private @Nullable Path junit;

  private @Nullable LivePage page;

  /** Whether any option was given that only a campaign with a fit can use. */
  final boolean asksForAFit() {
    return watched()
        || junit != null
        || method.method() != Method.AUTO
        || calibration.file().isPresent();
  }

  final boolean watched() {
    return ui || uiPort != null;
  }

  final void measure(Setup setup, Path folder, Start<Session, Analysis> start) throws IOException {
    Optional<AppliedCalibration> calibrated = calibration(setup.settings());

    if (junit != null) {
      output.claimDerived(junit);
    }
    Analysis analysis;
    try (ProgressDisplay progress = progress("Measuring");
        ProgressDisplay fitting = fitProgress()) {
      FitOptions fit = FitOptions.of(method.method()).withProgress(progress.followedBy(fitting));
      Session plain = new Session(setup, fit, wiring(setup), monitor(progress), this::begun);
      Session session = calibrated.map(plain::with).orElse(plain);
      if (watched()) {
        int port = uiPort == null ? 0 : checkedPort("--ui-port", uiPort);
        page = new LivePage(setup.settings(), session.fit(), session.monitor(), port);
        progress.say("Live page: " + page.address());
      }
      analysis = start.begin(session);
    } catch (IOException | RuntimeException failure) {
      Failures.Told told = Failures.tell(failure);
      if (page != null) {
        boolean stopped = told.exitCode() == Failures.INTERRUPTED;
        String reason = stopped ? "" : Text.sentence(told.message());
        page.failed(stopped, (reason + " " + onFailure).strip());
      }
      writeJunit(setup, setup.settings().usesSimulator(), false, told.message(), List.of());
      throw failure;
    }
    onFailure = "";
    String saved = Session.whereSaved(analysis, folder);
    if (page != null) {
      page.finished(analysis, setup.expectations().unmet(analysis), saved);
    }
    List<ExpectationResult> verdicts = setup.expectations().judge(analysis);
    writeJunit(
        setup, analysis.simulated(), true, Text.count(analysis.snapshots(), "snapshot"), verdicts);
    json.setAll(analysis.toJson().put("out", folder.toString()));
    AnalysisText.add(table, analysis);
    json.set("expectations", Json.list(verdicts));
    verdicts.forEach(verdict -> table.line(verdict.line()));
    table.line(saved);
    nameReport(folder);
    exitCode = verdicts.stream().allMatch(ExpectationResult::met) ? 0 : Failures.OTHER;
  }

  /** Tells any live page of the run. */
  final void show(RunFolder run) {
    if (page != null) {
      page.begun(run);
    }
  }

  @Override
  protected final void release() {
    if (page != null) {
      page.close();
    }
    super.release();
  }

  private Optional<AppliedCalibration> calibration(Settings settings) {
    refuseIf(
        method.method() == Method.BALS && calibration.file().isEmpty(),
        "bals needs MS2's response; give it with --calibration FILE");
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
    show(run);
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
}
