package dev.mislab.api.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Progress;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.RunWriter;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.results.calibration.AppliedCalibration;
import dev.mislab.results.report.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * One {@code run} or {@code resume}, from the folder's lock to the stored result.
 *
 * @param begun is called as soon as the folder holds a run that can be resumed
 * @param calibration gives MS2's response
 */
public record Session(
    Setup setup,
    FitOptions fit,
    Wiring wiring,
    RunMonitor monitor,
    Consumer<RunFolder> begun,
    Optional<AppliedCalibration> calibration) {
  private static final Finding NOT_SAVED =
      Finding.warning(
          "result_not_saved",
          "the run was finished already, and its result files keep their earlier estimate,"
              + " not this one; save this one with mislab estimate --out FILE");

  /** A session with no calibration. */
  public Session(
      Setup setup, FitOptions fit, Wiring wiring, RunMonitor monitor, Consumer<RunFolder> begun) {
    this(setup, fit, wiring, monitor, begun, Optional.empty());
  }

  /**
   * Says where the arrays of an analysis that a session returned are, or that they are not saved.
   */
  public static String whereSaved(Analysis analysis, Path folder) {
    Path file = folder.resolve(RunFiles.RESULT_ARRAYS);
    return analysis.estimate().findings().contains(NOT_SAVED)
        ? "This estimate was not saved; the earlier one is in " + file
        : "The results are in " + file;
  }

  /** This session, estimating with a calibration in place of its own method. */
  public Session with(AppliedCalibration calibration) {
    return new Session(
        setup,
        calibration.options().withProgress(fit.progress()),
        wiring,
        monitor,
        begun,
        Optional.of(calibration));
  }

  /** Runs a campaign. An earlier run in the folder is replaced only if {@code overwrite} is set. */
  public Analysis run(Path folder, boolean overwrite) throws IOException {
    return recording()
        .start(Plan.of(setup.settings()), folder, overwrite, this::admit, this::conclude);
  }

  /**
   * Measures what a run lacks, and estimates.
   *
   * @param atStart whether the user confirms that an unhomed carriage is back on its starting mark
   */
  public Analysis resume(Path folder, boolean atStart) throws IOException {
    if (RunFiles.holdsRun(folder) && RunFolder.open(folder).plan().codebook().isPresent()) {
      throw new InputException(
          folder + " was begun by mislab measure, and has no fit; finish it with mislab resume");
    }
    return recording().resume(folder, atStart, this::conclude);
  }

  private void admit(Plan plan) {
    plan.requireIdentifiable(fit.method());
    plan.fitMemory().require();
    calibration.ifPresent(
        given -> given.requireCovers(plan.settings().gainShape().frequenciesHz()));
  }

  private Recording recording() {
    return new Recording(setup, wiring, monitor, begun, target()::isMetBy);
  }

  private Analysis conclude(RunFolder measured) throws IOException {
    monitor.enter(Phase.ESTIMATING);
    Path folder = measured.path();
    boolean stored = measured.hasCurrentResult();
    Analysis analysis =
        target().annotate(analyse(Input.of(measured, measured.band()), fit.progress()));
    if (!stored) {
      try (RunWriter writer = RunWriter.append(measured)) {
        ArrayFile.write(folder.resolve(RunFiles.RESULT_ARRAYS), analysis.arrays());
        AtomicFile.write(
            folder.resolve(RunFiles.RESULT_SUMMARY), Json.pretty(analysis.toStoredJson()));
        writer.vouchFor(RunFiles.RESULT_ARRAYS);
        writer.vouchFor(RunFiles.RESULT_SUMMARY);
      }
    } else if (!isStored(analysis, folder)) {
      analysis = analysis.withFindings(List.of(NOT_SAVED));
    }
    List<Finding> trouble = writeReport(analysis, measured, stored);
    monitor.enter(Phase.ENDED);
    return analysis.withFindings(trouble);
  }

  /** Reports the stored result, which an earlier session may have fitted by another method. */
  private List<Finding> writeReport(Analysis analysis, RunFolder run, boolean storedEarlier) {
    return Recording.writeReport(
        run,
        folder ->
            (storedEarlier ? Report.of(folder, fit.progress()) : Report.of(analysis))
                .judgedBy(setup.expectations()::unmet));
  }

  private static boolean isStored(Analysis analysis, Path folder) throws IOException {
    JsonNode stored = Json.parse(Files.readAllBytes(folder.resolve(RunFiles.RESULT_SUMMARY)));
    return stored.path("method").asText().equals(analysis.estimate().method().label())
        && Math.abs(stored.path("residual_db").asDouble() - analysis.estimate().residualDb())
            < 1e-6;
  }

  private AccuracyTarget target() {
    return new AccuracyTarget(
        setup.settings().training().targetNmseDb(),
        fit.withProgress(Progress.IGNORED),
        input -> analyse(input, Progress.IGNORED));
  }

  private Analysis analyse(Input input, Progress progress) {
    return calibration.isPresent()
        ? calibration.get().analyse(input, progress)
        : input.analyse(fit.withProgress(progress));
  }
}
