package dev.mislab.api.bench;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.Acquisition;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.Procedure;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.SettingsChange;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.campaign.store.FolderLock;
import dev.mislab.campaign.store.Manifest;
import dev.mislab.campaign.store.Repair;
import dev.mislab.campaign.store.RunFiles;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.RunWriter;
import dev.mislab.results.Readings;
import dev.mislab.results.report.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Fills a run folder, under the folder's lock. That is all of {@code measure}, and the first part
 * of a {@link Session}.
 *
 * @param begun is called as soon as the folder holds a run that can be resumed
 * @param accurateEnough whether a run may end early
 */
public record Recording(
    Setup setup,
    Wiring wiring,
    RunMonitor monitor,
    Consumer<RunFolder> begun,
    Predicate<RunFolder> accurateEnough) {
  /** One that never ends early. */
  public Recording(Setup setup, Wiring wiring, RunMonitor monitor, Consumer<RunFolder> begun) {
    this(setup, wiring, monitor, begun, run -> false);
  }

  /** Measures and reports, with no fit. */
  public Readings run(Plan plan, Path folder, boolean overwrite) throws IOException {
    return start(plan, folder, overwrite, any -> {}, Recording::readings);
  }

  /** {@code atStart} says that an unhomed carriage is back on its starting mark. */
  public Readings resume(Path folder, boolean atStart) throws IOException {
    return resume(folder, atStart, Recording::readings);
  }

  /** What is made of a run that has been measured. */
  interface Outcome<T> {
    T of(RunFolder run) throws IOException;
  }

  /**
   * An earlier run in the folder is replaced only if {@code overwrite} is set.
   *
   * @param admit may refuse the plan. It is asked again once a reader has shown its sizes
   */
  <T> T start(Plan plan, Path folder, boolean overwrite, Consumer<Plan> admit, Outcome<T> outcome)
      throws IOException {
    if (!plan.settings().scripted().contains("receiver")) {
      admit.accept(plan);
    }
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
            Plan read = instruments.plan();
            if (!read.settings().usesPilots()) {
              admit.accept(read);
              Acquisition.requireSpace(folder, read, read.allSnapshots());
            }

            try (RunWriter writer =
                RunWriter.create(
                    folder, read, Manifest.of(read, setup.resolved(), instruments.connected()))) {
              return measure(instruments, RunFolder.open(folder), writer, setup);
            }
          };
      Bench.perform(start, plan, setup.sim(), wiring, monitor, 1);
      return outcome.of(RunFolder.open(folder));
    }
  }

  <T> T resume(Path folder, boolean atStart, Outcome<T> outcome) throws IOException {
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
      return outcome.of(RunFolder.open(folder));
    }
  }

  /** A failure is only a warning, because the result is safe by now. */
  static List<Finding> writeReport(RunFolder run, Outcome<Report> report) {
    Path file = run.path().resolve(RunFiles.REPORT);
    try {
      // A report from before the run was finished must not outlive a failure here.
      Files.deleteIfExists(file);
      report.of(run).write(file);
      return List.of();
    } catch (StoppedException stopped) {
      throw stopped;
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      // An interrupt also shows as a failure of whichever file was being read.
      StoppedException.throwIfInterrupted();
      String remedy = "the result is stored, and mislab report tries again";
      return List.of(
          Finding.warning(
              "report_not_written", file + " could not be written (" + e + "); " + remedy));
    }
  }

  private static Readings readings(RunFolder run) throws IOException {
    List<Finding> ofRun = run.findingsOfY();
    List<Finding> trouble = writeReport(run, same -> new Report(same, Optional.empty(), ofRun));
    return Readings.of(run, Stream.concat(ofRun.stream(), trouble.stream()).toList());
  }

  private void begin(RunFolder run, RunWriter writer) throws IOException {
    begun.accept(run);
    // A run that began on a real radio must not gain a truth, whatever is plugged in now.
    boolean hasTruth =
        run.settings().meterIsSimulated()
            && Bench.emulated(setup.settings(), wiring).contains(Role.RADIO);
    if (hasTruth && !run.vouchesFor(RunFiles.TRUTH)) {
      SimRig.writeTruth(run.plan(), setup.sim(), run.path().resolve(RunFiles.TRUTH));
      writer.vouchFor(RunFiles.TRUTH);
    }
  }

  private String measure(Instruments instruments, RunFolder run, RunWriter writer, Setup used)
      throws IOException {
    begin(run, writer);
    return new Acquisition(run, writer, used.resolved(), () -> accurateEnough.test(run))
        .perform(instruments);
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
