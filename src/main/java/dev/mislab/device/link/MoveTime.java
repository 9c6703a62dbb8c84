package dev.mislab.device.link;

import java.time.Duration;

/** How long a driver waits for a move. */
public final class MoveTime {
  private MoveTime() {}

  /** Twice an upper bound on the time of a move that ramps up, cruises and ramps down. */
  public static Duration allowance(double distanceMm, double speedMmPerS, double accelMmPerS2) {
    double seconds = distanceMm / speedMmPerS + speedMmPerS / accelMmPerS2;
    return Duration.ofMillis((long) Math.ceil(2000 * Math.min(seconds, 86_400)));
  }
}
