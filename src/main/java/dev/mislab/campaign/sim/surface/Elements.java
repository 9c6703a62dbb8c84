package dev.mislab.campaign.sim.surface;

import java.time.Duration;
import java.util.function.LongSupplier;

/** The elements as the wave sees them. After a latch they switch one by one, evenly in time. */
final class Elements {
  private final long settlingNanos;
  private final LongSupplier nanoClock;
  private int[] before;
  private int[] target;
  private long latchedAtNanos;

  Elements(int count, Duration settling, LongSupplier nanoClock) {
    this.settlingNanos = settling.toNanos();
    this.nanoClock = nanoClock;
    before = new int[count];
    target = before;
    latchedAtNanos = nanoClock.getAsLong();
  }

  synchronized void latch(int[] states) {
    before = now();
    target = states.clone();
    latchedAtNanos = nanoClock.getAsLong();
  }

  synchronized int[] now() {
    long elapsed = nanoClock.getAsLong() - latchedAtNanos;
    int switched =
        elapsed >= settlingNanos ? target.length : (int) (target.length * elapsed / settlingNanos);
    int[] states = before.clone();
    System.arraycopy(target, 0, states, 0, switched);
    return states;
  }
}
