package dev.mislab.campaign;

import dev.mislab.base.Background;
import dev.mislab.campaign.instrument.Instruments;
import dev.mislab.campaign.instrument.Sounding;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunWriter;
import dev.mislab.campaign.store.Tally;
import dev.mislab.device.DeviceException;
import dev.mislab.device.StagePoint;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Performs what is left of a plan, position by position. */
final class Runner {
  private static final Logger LOG = LoggerFactory.getLogger(Runner.class);

  private final Plan plan;
  private final Instruments instruments;
  private final RunWriter recorder;
  private final Tally tally;
  private final RunMonitor monitor;
  private final Runnable afterRestart;
  private long restartsChecked;
  private int lastVisited = -1;

  /** {@code afterRestart} runs before anything is stored from a new stream of the radio. */
  Runner(Instruments instruments, RunWriter recorder, Tally tally, Runnable afterRestart) {
    this.afterRestart = afterRestart;
    restartsChecked = instruments.restarts();
    plan = instruments.plan();
    this.instruments = instruments;
    this.recorder = recorder;
    this.tally = tally;
    monitor = instruments.monitor();
  }

  /**
   * Measures on a stage whose position is established.
   *
   * @param accurateEnough asked while the stage moves to each position; true ends the campaign
   *     early
   * @return whether it ended early
   */
  boolean run(BooleanSupplier accurateEnough) {
    publishProgress();
    // A continuity check may withdraw a snapshot from a position that was complete.
    for (int position = nextPosition(); position >= 0; position = nextPosition()) {
      try (Background<Boolean> enough =
          Background.start("running-fit", accurateEnough::getAsBoolean)) {
        if (!complete(position, enough)) {
          return true;
        }
      }
      lastVisited = position;
    }
    return false;
  }

  private int nextPosition() {
    return Arrays.stream(plan.route())
        .filter(position -> !tally.isComplete(position))
        .findFirst()
        .orElse(-1);
  }

  /** Returns false, with nothing measured, if the positions before are enough. */
  private boolean complete(int position, Background<Boolean> enough) {
    int attempts = 0;
    int restarts = 0;
    while (!tally.isComplete(position)) {
      if (instruments.restarts() != restartsChecked) {
        instruments.requireFewRestarts(++restarts);
        afterRestart.run();
        restartsChecked = instruments.restarts();
      }
      monitor.checkpoint();
      int firstSlot = tally.missingSlots(position).get(0);
      StagePoint reported = instruments.goTo(position, plan.schedule().states(position)[firstSlot]);
      monitor.enter(Phase.ESTIMATING);
      if (enough.await()) {
        return false;
      }
      if (!visit(position, reported)) {
        instruments.requireAnotherAttempt(++attempts, position);
      }
    }
    return true;
  }

  /** Returns false if the stage lost its position, and the visit has to be made again. */
  private boolean visit(int position, StagePoint reported) {
    monitor.enter(Phase.STORING);
    recorder.beginVisit(position, reported);
    List<Integer> slots = tally.missingSlots(position);
    instruments.measureHere(
        plan.schedule().states(position),
        slots,
        sounding -> store(position, sounding),
        () -> requireFresh(position, slots));
    boolean stayed;
    try {
      stayed = instruments.hasStayed();
    } catch (DeviceException e) {
      discard(position, slots, String.valueOf(e.getMessage()));
      throw e;
    }
    if (!stayed) {
      discard(position, slots, "the stage lost its position during the visit");
    }
    monitor.enter(Phase.STORING);
    recorder.endVisit(monitor.spent());
    LOG.info(
        "Left position {} with {} of {} snapshots", position + 1, tally.count(), plan.snapshots());
    publishProgress();
    return stayed;
  }

  private void requireFresh(int position, List<Integer> slots) {
    try {
      instruments.requireFreshSamples();
    } catch (DeviceException e) {
      String reason = String.valueOf(e.getMessage());
      discard(position, slots, reason);
      // The lag may have begun untested at the position before.
      if (lastVisited >= 0) {
        recorder.withdraw(lastVisited, tally.allSlots(), reason);
      }
      throw e;
    }
  }

  private void store(int position, Sounding sounding) {
    monitor.enter(Phase.STORING);
    recorder.store(sounding);
    tally.set(position, sounding.slot(), true);
    monitor.counted(tally.count(), plan.snapshots());
  }

  private void discard(int position, List<Integer> slots, String reason) {
    recorder.discardVisit(reason);
    slots.forEach(slot -> tally.set(position, slot, false));
  }

  private void publishProgress() {
    monitor.counted(tally.count(), plan.snapshots());
    monitor.completed(tally.completePositions());
  }
}
