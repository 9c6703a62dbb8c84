package dev.mislab.device.captureservice;

import java.time.Duration;
import java.time.Instant;

/** An instant on both of this computer's clocks: the monotonic one, in seconds, and the wall's. */
record Moment(double seconds, Instant wall) {
  private static final long ORIGIN_NANOS = System.nanoTime();

  static Moment now() {
    return new Moment((System.nanoTime() - ORIGIN_NANOS) / 1e9, Instant.now());
  }

  static double seconds(Duration duration) {
    return duration.getSeconds() + duration.getNano() / 1e9;
  }
}
