package dev.mislab.campaign.instrument;

import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.progress.Phase;
import dev.mislab.campaign.progress.Role;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.Latch;
import dev.mislab.device.Surface;
import dev.mislab.device.WireOrder;
import java.time.Duration;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.Supplier;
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
  private final WireOrder order;
  private final Consumer<int[]> follower;
  private final Supervisor supervisor;
  private final InstrumentContext context;
  private final Duration usualSettle;
  private Latch lastLatch = new Latch("", 0, 0);
  private int @Nullable [] lastStates;
  private long disturbances;
  private long acknowledgedNanos;
  private long settledNanos;

  /** Whether the pattern was latched for a sounding that is yet to come. */
  private boolean ahead;

  private @Nullable Replaced replaced;
  private int capturesToSitOut;
  private boolean failed;

  Latcher(Settings settings, Devices devices, InstrumentContext context) {
    surface = devices.surface();
    order = settings.surface().order();
    follower = devices.latched();
    supervisor = new Supervisor(Role.SURFACE, surface, settings.retry(), context);
    usualSettle = devices.surfaceTime().scale(settings.surfaceSettle());
    this.context = context;
  }

  DeviceDescription connect() {
    return supervisor.connect();
  }

  /** The settling time of the settings, scaled if the surface is simulated. */
  Duration settle() {
    return usualSettle;
  }

  /** Whether it is the surface that is at fault, if a step has just failed. */
  boolean failed() {
    return failed;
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
  void latchAhead(int[] states) {
    putBack();
    latch(states, usualSettle);
    ahead = true;
  }

  /** Call just after a capture. It latches the next pattern without waiting, if that saves time. */
  void moveOn(int[] next) {
    int[] captured = lastStates;
    if (capturesToSitOut > 0) {
      capturesToSitOut--;
    } else if (captured != null && !usualSettle.isZero() && context.monitor().mayCarryOn()) {
      Duration showing = Duration.ofNanos(context.clock().nanoTime() - acknowledgedNanos);
      latch(next, usualSettle);
      ahead = true;
      replaced = new Replaced(captured, showing);
    }
  }

  /** Undoes a {@link #moveOn} whose pattern has not been asked for. */
  void putBack() {
    failed = false;
    Replaced earlier = replaced;
    if (earlier != null) {
      capturesToSitOut = CAPTURES_PER_RETURN;
      latch(earlier.states(), earlier.showing());
      awaitSettled();
    }
  }

  /** Asks the surface which pattern it holds, without changing it. */
  void askWhatIsLatched() {
    Latch latch = ask(surface::latched);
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
    lastStates = null;
    int[] wired = order.toWire(states);
    Latch latch = ask(() -> surface.apply(wired));
    follower.accept(wired);
    lastStates = states;
    acknowledgedNanos = context.clock().nanoTime();
    settledNanos = acknowledgedNanos + settle.toNanos();
    note(latch, lastLatch.heldUntil(latch));
  }

  private Latch ask(Supplier<Latch> request) {
    context.monitor().enter(Phase.LATCHING);
    ahead = false;
    replaced = null;
    failed = true;
    Latch latch = supervisor.call(request);
    failed = false;
    return latch;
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
