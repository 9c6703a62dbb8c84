package dev.mislab.campaign;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.Supervisor;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.store.GainCorrection;
import dev.mislab.campaign.store.Manifest;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.RunWriter;
import dev.mislab.campaign.store.SessionRecord;
import dev.mislab.campaign.store.Tally;
import dev.mislab.device.DeviceDescription;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.signal.Snapshot;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One session of measuring: from connecting, through the plan, to the recorded outcome. */
public final class Acquisition {
  private static final Logger LOG = LoggerFactory.getLogger(Acquisition.class);

  private static final String RESTART = "when the radio restarted";

  private final Plan plan;
  private final Instruments instruments;
  private final JsonNode resolvedSettings;
  private final int session;
  private final Map<Role, DeviceDescription> devices;

  /** Connects to the devices and checks the travel. Nothing moves and nothing is written. */
  public Acquisition(Plan plan, Instruments instruments, JsonNode resolvedSettings, int session) {
    this.plan = plan;
    this.instruments = instruments;
    this.resolvedSettings = resolvedSettings;
    this.session = session;
    devices = instruments.connect(plan.route());
  }

  /** Refuses to begin what the disk cannot hold. */
  public static void requireSpace(Path folder, Plan plan, int snapshots) throws IOException {
    long neededBytes = plan.diskBytes(snapshots);
    long freeBytes = Files.getFileStore(folder).getUsableSpace();
    if (freeBytes < neededBytes) {
      throw new InputException(
          Text.format(
              "this campaign needs %.0f MB in %s, and %.0f MB are free; free some space, or use"
                  + " another disk",
              neededBytes / 1e6, folder, freeBytes / 1e6));
    }
  }

  /** Begins the run in a locked folder. */
  public RunWriter createFolder(Path folder) throws IOException {
    return RunWriter.create(folder, plan, Manifest.of(plan, resolvedSettings, devices));
  }

  /**
   * Refuses to continue a run on other hardware, or on a stage whose position nothing vouches for.
   *
   * @param atStart the user's word that an unhomed carriage is back on its starting mark
   */
  public void requireContinuity(RunFolder run, boolean atStart) {
    run.devices()
        .forEach((role, was) -> Supervisor.requireSame(role, was, devices.getOrDefault(role, was)));
    if (!plan.settings().stage().home() && !atStart) {
      throw new InputException(
          "with home = false nothing knows where the carriage stopped. Put it back on its starting"
              + " mark, reset the controller there, and add --at-start");
    }
  }

  /**
   * Measures what a run lacks, and records how the session ended, whichever way that is.
   *
   * @param accurateEnough asked before each position; true ends the campaign early
   */
  public void measure(RunFolder run, RunWriter writer, BooleanSupplier accurateEnough)
      throws IOException {
    writer.beginSession(session, resolvedSettings, devices);
    devices.forEach(
        (role, device) -> LOG.info("Session {}, {}: {}", session, role.key(), device.summary()));
    instruments.recordTo(writer::event);
    String outcome;
    try {
      outcome = perform(run, writer, accurateEnough);
    } catch (IOException | RuntimeException failure) {
      instruments.close();
      recordFailure(writer, failure);
      throw failure;
    }
    end(writer, outcome);
  }

  private String perform(RunFolder run, RunWriter writer, BooleanSupplier accurateEnough)
      throws IOException {
    plan.cautions().forEach(caution -> instruments.tell(Event.of(Event.Kind.NOTE, caution)));
    instruments.prepare(plan.patterns().states());
    Tally tally = run.newTally();
    bridge(run, writer, tally, "during the break");
    Runnable afterRestart = () -> bridge(reopen(run), writer, tally, RESTART);
    boolean early = new Runner(plan, instruments, writer, tally, afterRestart).run(accurateEnough);
    instruments.finish();
    return early ? SessionRecord.TARGET_MET : SessionRecord.COMPLETE;
  }

  /**
   * Measures patterns on the bench of a run, and stores nothing. If the radio restarts meanwhile,
   * the run's continuity is checked and the patterns are measured again.
   */
  public List<ComplexMatrix> trial(RunFolder run, int position, int[][] patterns) {
    long restarts = instruments.sounder().restarts();
    return instruments.inOneStream(
        () -> {
          Optional<GainCorrection> correction = Optional.empty();
          if (instruments.sounder().restarts() != restarts) {
            String message = "the radio restarted during the trial, which was begun again";
            instruments.tell(Event.of(Event.Kind.WARNING, Role.RADIO, message));
            Continuity.Finding found =
                new Continuity(plan, instruments, run.snapshots()).check(RESTART);
            instruments.tell(found.event());
            correction = found.correction();
          }
          List<ComplexMatrix> measured =
              instruments.measure(position, patterns).stream().map(Snapshot::y).toList();
          instruments.tellSignalWarnings();
          return correction
              .map(gains -> measured.stream().map(gains::apply).toList())
              .orElse(measured);
        });
  }

  /**
   * Ties what follows a break to what came before it. Nothing is stored in between, so after a kill
   * at any point the next session only has to make the check again.
   */
  private void bridge(RunFolder run, RunWriter writer, Tally tally, String when) {
    writer.correctBy(Optional.empty());
    if (run.snapshots().isEmpty()) {
      return;
    }
    Continuity.Finding found = new Continuity(plan, instruments, run.snapshots()).check(when);
    if (found.changed() || run.snapshots().stream().anyMatch(old -> old.gainError() > 0)) {
      discardUnfinishedPositions(writer, tally);
    }
    if (tally.count() == 0 && found.event().kind() == Event.Kind.WARNING) {
      String message = "the link changed " + when + ", so the run begins again from its first slot";
      instruments.tell(Event.of(Event.Kind.NOTE, message));
    } else {
      instruments.tell(found.event());
      writer.correctBy(found.correction());
    }
  }

  private static RunFolder reopen(RunFolder run) {
    try {
      return RunFolder.open(run.path());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The model has one gain for each position, so none may straddle a change. */
  private void discardUnfinishedPositions(RunWriter writer, Tally tally) {
    List<Integer> slots = IntStream.range(0, plan.patterns().slots()).boxed().toList();
    for (int position : plan.route()) {
      if (!tally.isComplete(position) && tally.missingSlots(position).size() < slots.size()) {
        writer.withdraw(position, slots, "the link changed before the position was finished");
        slots.forEach(slot -> tally.set(position, slot, false));
      }
    }
  }

  private void recordFailure(RunWriter writer, Exception failure) {
    try {
      if (!(failure instanceof StoppedException)) {
        LOG.error("The session failed", failure);
        writer.event(Event.of(Event.Kind.STOP, String.valueOf(failure.getMessage())));
      }
      end(
          writer,
          failure instanceof StoppedException ? SessionRecord.INTERRUPTED : SessionRecord.FAILED);
    } catch (IOException | UncheckedIOException alsoFailed) {
      failure.addSuppressed(alsoFailed);
    }
  }

  private void end(RunWriter writer, String outcome) throws IOException {
    instruments.tellSignalWarnings();
    LOG.info("Session {} ended: {}", session, outcome);
    writer.endSession(outcome, instruments.monitor().spent());
  }
}
