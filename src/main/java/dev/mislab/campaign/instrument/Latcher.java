package dev.mislab.campaign.instrument;

import dev.mislab.campaign.progress.Phase;
import dev.mislab.device.Latch;
import dev.mislab.device.Surface;
import java.time.Duration;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Puts patterns on MS1, and counts the replies that show a restart or a foreign pattern.
 *
 * <p>The next pattern may be latched as soon as a capture ends, so that it settles while that
 * capture is filtered and stored. If the capture has to be repeated after all, the earlier pattern
 * is put back first.
 */
final class Latcher {
  /** Putting a pattern back costs about a snapshot, so it may happen only once in this many. */
  private static final int CAPTURES_PER_RETURN = 128;

  /**
   * The pattern of the last capture, while the next one is latched already.
   *
   * @param showing how long it had been latched. It settles as long again when it is put back, so
   *     that samples which lag cannot show the next pattern in its place
   */
  private record Replaced(int[] states, Duration showing) {}

  private final Surface surface;
  private final Supervisor supervisor;
  private final InstrumentContext context;
  private Latch lastLatch = new Latch("", 0, 0);
  private int @Nullable [] lastStates;
  private long disturbances;
  private long acknowledgedNanos;
  private long settledNanos;

  /** Whether the pattern was latched for a sounding that is yet to come. */
  private boolean ahead;

  private @Nullable Replaced replaced;
  private int capturesToSitOut;

  Latcher(Surface surface, Supervisor supervisor, InstrumentContext context) {
    this.surface = surface;
    this.supervisor = supervisor;
    this.context = context;
  }

  /** Returns once a pattern has settled. {@code meanwhile} runs after its acknowledgement. */
  void show(int[] states, Duration settle, Runnable meanwhile) {
    if (ahead && holds(states)) {
      context.monitor().enter(Phase.LATCHING);
      ahead = false;
      replaced = null;
    } else {
      putBack();
      latch(states, settle);
    }
    meanwhile.run();
    awaitSettled();
  }

  /** Latches the pattern of the next sounding now, and does not wait for it to settle. */
  void latchAhead(int[] states, Duration settle) {
    putBack();
    latch(states, settle);
    ahead = true;
  }

  /** Call just after a capture. It latches the next pattern without waiting, if that saves time. */
  void moveOn(int[] next, Duration settle) {
    int[] captured = lastStates;
    if (capturesToSitOut > 0) {
      capturesToSitOut--;
    } else if (captured != null && !settle.isZero() && context.monitor().mayCarryOn()) {
      Duration showing = Duration.ofNanos(context.clock().nanoTime() - acknowledgedNanos);
      latch(next, settle);
      ahead = true;
      replaced = new Replaced(captured, showing);
    }
  }

  /** Undoes a {@link #moveOn} whose pattern has not been asked for. */
  void putBack() {
    Replaced earlier = replaced;
    if (earlier != null) {
      capturesToSitOut = CAPTURES_PER_RETURN;
      latch(earlier.states(), earlier.showing());
      awaitSettled();
    }
  }

  /** Asks the surface which pattern it holds, without changing it. */
  void askWhatIsLatched() {
    context.monitor().enter(Phase.LATCHING);
    ahead = false;
    replaced = null;
    Latch latch = supervisor.call(surface::latched);
    lastStates = latch.equals(lastLatch) ? lastStates : null;
    note(latch, latch.equals(lastLatch));
  }

  /** Whether this is the pattern that the surface acknowledged last. */
  boolean holds(int[] states) {
    return Arrays.equals(states, lastStates);
  }

  Latch lastLatch() {
    return lastLatch;
  }

  long disturbances() {
    return disturbances;
  }

  private void latch(int[] states, Duration settle) {
    context.monitor().enter(Phase.LATCHING);
    lastStates = null;
    ahead = false;
    replaced = null;
    Latch latch = supervisor.call(() -> surface.apply(states));
    lastStates = states;
    acknowledgedNanos = context.clock().nanoTime();
    settledNanos = acknowledgedNanos + settle.toNanos();
    note(latch, lastLatch.heldUntil(latch));
  }

  void awaitSettled() {
    context.monitor().enter(Phase.SURFACE_SETTLING);
    context.clock().waitUntil(settledNanos);
  }

  private void note(Latch latch, boolean asExpected) {
    disturbances += asExpected ? 0 : 1;
    lastLatch = latch;
  }
}
