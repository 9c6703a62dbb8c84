package dev.mislab.base;

import java.time.Duration;

/** Multiplies the delays of simulated devices: 1 is real time and 0 is instant. */
public record TimeScale(double factor) {
  public static final TimeScale REAL = new TimeScale(1);
  public static final TimeScale INSTANT = new TimeScale(0);

  public Duration scale(Duration delay) {
    return Duration.ofNanos(Math.round(delay.toNanos() * factor));
  }
}
