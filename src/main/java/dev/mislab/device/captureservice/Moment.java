package dev.mislab.device.captureservice;

import java.time.Duration;
import java.time.Instant;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * An instant on this computer's monotonic clock, in seconds.
 *
 * @param wall works out the same instant on the wall clock, which may take one of its ticks
 */
record Moment(double seconds, Supplier<Instant> wall) {
  private static final long ORIGIN_NANOS = System.nanoTime();

  static Moment now() {
    return now(() -> System.nanoTime() - ORIGIN_NANOS, Instant::now);
  }

  static Moment now(LongSupplier nanos, Supplier<Instant> wallClock) {
    long now = nanos.getAsLong();
    return new Moment(now / 1e9, () -> atNextTick(now, nanos, wallClock));
  }

  /**
   * Between its ticks, which on Windows are 15.6 ms apart, the wall clock lags, and samples would
   * seem newer than they are. So this counts back from a tick, and errs only toward later.
   */
  private static Instant atNextTick(long from, LongSupplier nanos, Supplier<Instant> wallClock) {
    long beforeTick = nanos.getAsLong();
    Instant old = wallClock.get();
    while (true) {
      long reading = nanos.getAsLong();
      Instant wall = wallClock.get();
      if (!wall.equals(old)) {
        return wall.minusNanos(beforeTick - from);
      }
      beforeTick = reading;
    }
  }

  static double seconds(Duration duration) {
    return duration.getSeconds() + duration.getNano() / 1e9;
  }
}
