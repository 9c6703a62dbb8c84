package dev.mislab.campaign;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceDescription;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One session of measuring: from connecting, through the plan, to the recorded outcome. */
public final class Acquisition {
  private static final Logger LOG = LoggerFactory.getLogger(Acquisition.class);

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
    List<StoredSnapshot> earlier = run.snapshots();
    if (!earlier.isEmpty()) {
      Event room = RoomCheck.run(plan, instruments, earlier);
      instruments.tell(room);
      if (room.kind() != Event.Kind.NOTE) {
        discardUnfinishedPositions(writer, tally);
      }
    }
    boolean early = new Runner(plan, instruments, writer, tally).run(accurateEnough);
    instruments.finish();
    return early ? SessionRecord.TARGET_MET : SessionRecord.COMPLETE;
  }

  /** The model has one gain for each position, so none may straddle a change. */
  private void discardUnfinishedPositions(RunWriter writer, Tally tally) throws IOException {
    List<Integer> slots = IntStream.range(0, plan.patterns().slots()).boxed().toList();
    for (int position : plan.route()) {
      if (!tally.isComplete(position) && tally.missingSlots(position).size() < slots.size()) {
        writer.discard(position, slots, "the link changed before the position was finished");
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
    for (String warning : instruments.sounder().warnings()) {
      instruments.tell(Event.of(Event.Kind.WARNING, Role.RADIO, warning));
    }
    LOG.info("Session {} ended: {}", session, outcome);
    writer.endSession(outcome, instruments.monitor().spent());
  }
}
