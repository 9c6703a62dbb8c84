package dev.mislab.campaign;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.Procedure;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.RunWriter;
import dev.mislab.campaign.store.SessionRecord;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.campaign.store.Tally;
import dev.mislab.device.DeviceDescription;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The campaign: measures what a run lacks, and records how the session ended, whichever way that
 * is. Its result is that outcome, as {@link SessionRecord} names it.
 *
 * @param accurateEnough asked on another thread before each position is measured; true ends the
 *     campaign early
 */
public record Acquisition(
    RunFolder run, RunWriter writer, JsonNode resolvedSettings, BooleanSupplier accurateEnough)
    implements Procedure<String> {
  private static final Logger LOG = LoggerFactory.getLogger(Acquisition.class);

  /** Refuses to begin what the disk cannot hold. */
  public static void requireSpace(Path folder, Plan plan, int snapshots) throws IOException {
    long neededBytes = plan.diskBytes(snapshots);
    long freeBytes = Files.getFileStore(folder).getUsableSpace();
    if (freeBytes < neededBytes) {
      throw InputException.of(
          "this campaign needs %.0f MB in %s, and %.0f MB are free; free some space, or use"
              + " another disk",
          neededBytes / 1e6, folder, freeBytes / 1e6);
    }
  }

  @Override
  public String perform(Instruments instruments) throws IOException {
    int session = instruments.session();
    Map<Role, DeviceDescription> devices = instruments.connected();
    writer.beginSession(session, resolvedSettings, devices);
    devices.forEach(
        (role, device) -> LOG.info("Session {}, {}: {}", session, role.key(), device.summary()));
    instruments.recordTo(writer::event);
    String outcome;
    try {
      outcome = measure(instruments);
    } catch (IOException | RuntimeException failure) {
      instruments.close();
      recordFailure(instruments, failure);
      throw failure;
    }
    end(instruments, outcome);
    return outcome;
  }

  private String measure(Instruments instruments) throws IOException {
    for (String caution : instruments.plan().cautions()) {
      instruments.tell(Event.of(Event.Kind.NOTE, caution));
    }
    instruments.prepare();
    Tally tally = run.newTally();
    checkContinuity(instruments, run, tally, "during the break");
    Runnable afterRestart =
        () -> checkContinuity(instruments, run.reopened(), tally, Continuity.RESTART);
    boolean early = new Runner(instruments, writer, tally, afterRestart).run(accurateEnough);
    instruments.finish();
    return early ? SessionRecord.TARGET_MET : SessionRecord.COMPLETE;
  }

  /**
   * Checks that the channel is the same after a break, and corrects later snapshots if only its
   * gains changed. The check stores nothing, so a session that is killed during it loses nothing.
   */
  private void checkContinuity(Instruments instruments, RunFolder run, Tally tally, String when) {
    writer.correctBy(Optional.empty());
    if (run.snapshots().isEmpty()) {
      return;
    }
    Continuity continuity = new Continuity(instruments, run.snapshots());
    Continuity.Conclusion found = continuity.check(when);
    if (!found.changed()) {
      for (StoredSnapshot wrong : continuity.contradicted()) {
        writer.withdraw(
            wrong.position(), List.of(wrong.slot()), "it differed when it was measured again");
        tally.set(wrong.position(), wrong.slot(), false);
      }
    }
    // An analyser shows even a slight drift, which must not cost the thousands of sweeps of a
    // position.
    boolean mended =
        !run.settings().usesPilots() && (!found.changed() || found.correction().isPresent());
    if (!mended
        && (found.changed() || run.snapshots().stream().anyMatch(old -> old.gainError() > 0))) {
      discardUnfinishedPositions(instruments.plan(), tally);
    }
    if (tally.count() == 0 && found.event().kind() == Event.Kind.WARNING) {
      String message = "the link changed " + when + ", so the run begins again from its first slot";
      instruments.tell(Event.of(Event.Kind.NOTE, message));
    } else {
      instruments.tell(found.event());
      writer.correctBy(found.correction());
    }
  }

  /** The model has one gain for each position, so none may straddle a change. */
  private void discardUnfinishedPositions(Plan plan, Tally tally) {
    List<Integer> slots = tally.allSlots();
    for (int position : plan.route()) {
      if (!tally.isComplete(position) && tally.missingSlots(position).size() < slots.size()) {
        writer.withdraw(position, slots, "the link changed before the position was finished");
        slots.forEach(slot -> tally.set(position, slot, false));
      }
    }
  }

  private void recordFailure(Instruments instruments, Exception failure) {
    try {
      if (!(failure instanceof StoppedException)) {
        LOG.error("The session failed", failure);
        writer.event(
            Event.of(Event.Kind.STOP, String.valueOf(failure.getMessage()))
                .at(instruments.monitor().status().position()));
      }
      end(
          instruments,
          failure instanceof StoppedException ? SessionRecord.INTERRUPTED : SessionRecord.FAILED);
    } catch (IOException | UncheckedIOException alsoFailed) {
      failure.addSuppressed(alsoFailed);
    }
  }

  private void end(Instruments instruments, String outcome) throws IOException {
    instruments.tellSignalWarnings();
    LOG.info("Session {} ended: {}", instruments.session(), outcome);
    writer.endSession(outcome, instruments.monitor().spent());
  }
}
