package dev.mislab.bench;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.analysis.Analysis;
import dev.mislab.base.AtomicFile;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.Progress;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.calibration.AppliedCalibration;
import dev.mislab.campaign.Acquisition;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.Procedure;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.SettingsChange;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.FolderLock;
import dev.mislab.campaign.store.Manifest;
import dev.mislab.campaign.store.Repair;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.RunWriter;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.format.ArrayFile;
import dev.mislab.report.Report;
import dev.mislab.sim.SimRig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * One {@code run} or {@code resume}, from the folder's lock to the stored result.
 *
 * @param begun is called as soon as the folder holds a run that can be resumed
 * @param review adds to the analysis before it is stored
 */
public record Session(
    Setup setup,
    FitOptions fit,
    Wiring wiring,
    RunMonitor monitor,
    Consumer<RunFolder> begun,
    UnaryOperator<Analysis> review) {

  private static final Finding NOT_SAVED =
      Finding.warning(
          "result_not_saved",
          "the run was finished already, and its result files keep their earlier estimate,"
              + " not this one; save this one with mislab estimate --out FILE");

  /** A session that stores the analysis as it is. */
  public Session(
      Setup setup, FitOptions fit, Wiring wiring, RunMonitor monitor, Consumer<RunFolder> begun) {
    this(setup, fit, wiring, monitor, begun, UnaryOperator.identity());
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
        calibration::review);
  }

  /** Runs a campaign. An earlier run in the folder is replaced only if {@code overwrite} is set. */
  public Analysis run(Path folder, boolean overwrite) throws IOException {
    Plan plan = Plan.of(setup.settings());
    plan.requireIdentifiable(fit.method());
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new InputException(folder + " is a file; give the name of a folder");
    }
    requireFree(folder, overwrite);
    Files.createDirectories(folder);
    try (FolderLock lock = FolderLock.acquire(folder)) {
      requireFree(folder, overwrite);
      Acquisition.requireSpace(folder, plan, plan.allSnapshots());
      Procedure<String> start =
          instruments -> {
            try (RunWriter writer =
                RunWriter.create(
                    folder, plan, Manifest.of(plan, setup.resolved(), instruments.connected()))) {
              return measure(instruments, RunFolder.open(folder), writer, setup);
            }
          };
      Bench.perform(start, plan, setup.sim(), wiring, monitor, 1);
      return conclude(RunFolder.open(folder));
    }
  }

  /**
   * Measures what a run lacks, and estimates.
   *
   * @param atStart whether the user confirms that an unhomed carriage is back on its starting mark
   */
  public Analysis resume(Path folder, boolean atStart) throws IOException {
    try (FolderLock lock = FolderLock.acquire(folder)) {
      RunFolder run = RunFolder.open(folder);
      Setup same = setup.continuing(run);
      SettingsChange.requireHarmless(Setup.of(run).continuing(run).resolved(), same.resolved());
      Plan plan = run.plan().with(same.settings());
      try (RunWriter writer = Repair.reopen(run)) {
        RunFolder repaired = RunFolder.open(folder);
        if (repaired.finished()) {
          begin(repaired, writer);
        } else {
          Acquisition.requireSpace(
              folder, plan, plan.allSnapshots() - repaired.allSnapshots().size());
          Procedure<String> rest =
              instruments -> {
                instruments.requireSameBench(repaired.devices(), atStart);
                return measure(instruments, repaired, writer, same);
              };
          Bench.perform(rest, plan, setup.sim(), wiring, monitor, repaired.nextSession());
        }
      }
      return conclude(RunFolder.open(folder));
    }
  }

  private void begin(RunFolder run, RunWriter writer) throws IOException {
    begun.accept(run);
    // A run that began on a real radio must not gain a truth, whatever is plugged in now.
    boolean hasTruth =
        run.settings().radio().isSimulated()
            && Bench.emulated(setup.settings(), wiring).contains(Role.RADIO);
    if (hasTruth && !run.vouchesFor(RunFiles.TRUTH)) {
      SimRig.writeTruth(run.plan(), setup.sim(), run.path().resolve(RunFiles.TRUTH));
      writer.vouchFor(RunFiles.TRUTH);
    }
  }

  private String measure(Instruments instruments, RunFolder run, RunWriter writer, Setup used)
      throws IOException {
    begin(run, writer);
    return new Acquisition(run, writer, used.resolved(), () -> target().isMetBy(run.path()))
        .perform(instruments);
  }

  private Analysis conclude(RunFolder measured) throws IOException {
    monitor.enter(Phase.ESTIMATING);
    Path folder = measured.path();
    boolean stored = measured.hasCurrentResult();
    Analysis analysis =
        review.apply(target().annotate(Analysis.of(measured, measured.measurement(), fit)));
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

  /**
   * Reports the stored result, which an earlier session may have fitted by another method. A
   * failure is only a warning, because the result is safe by now.
   */
  private List<Finding> writeReport(Analysis analysis, RunFolder run, boolean storedEarlier) {
    Path file = run.path().resolve(RunFiles.REPORT);
    try {
      // A report from before the run was finished must not outlive a failure here.
      Files.deleteIfExists(file);
      (storedEarlier ? Report.of(run, fit.progress()) : Report.of(analysis))
          .judgedBy(setup.expectations()::unmet)
          .write(file);
      return List.of();
    } catch (StoppedException stopped) {
      throw stopped;
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      // An interrupt also shows as a failure of whichever file was being read.
      StoppedException.throwIfInterrupted();
      return List.of(
          Finding.warning(
              "report_not_written",
              Text.format(
                  "%s could not be written (%s); the result is stored, and mislab report tries again",
                  file, e)));
    }
  }

  private static boolean isStored(Analysis analysis, Path folder) throws IOException {
    JsonNode stored = Json.parse(Files.readAllBytes(folder.resolve(RunFiles.RESULT_SUMMARY)));
    return stored.path("method").asText().equals(analysis.estimate().method().label())
        && Math.abs(stored.path("residual_db").asDouble() - analysis.estimate().residualDb())
            < 1e-6;
  }

  private AccuracyTarget target() {
    return new AccuracyTarget(
        setup.settings().training().targetNmseDb(), fit.withProgress(Progress.IGNORED));
  }

  private static void requireFree(Path folder, boolean overwrite) throws IOException {
    if (overwrite || !Files.exists(folder)) {
      return;
    }
    if (RunFiles.holdsRun(folder)) {
      throw new InputException(
          folder
              + " already holds a run; continue it with mislab resume, choose another folder, or"
              + " add --force to replace it");
    }
    try (Stream<Path> entries = Files.list(folder)) {
      if (!entries.allMatch(RunFiles::isLeftover)) {
        throw new InputException(
            folder + " is not empty; choose another folder, or add --force to write into it");
      }
    }
  }
}
