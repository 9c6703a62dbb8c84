package dev.mislab.campaign.plan;

import dev.mislab.model.settings.SettingsTable;
import java.time.Duration;

/**
 * How long to keep trying.
 *
 * @param attempts how often one step is tried in all
 * @param delay the wait before the third attempt; it doubles from there
 */
public record RetryPolicy(int attempts, Duration delay) {
  private static final int MOST_DOUBLINGS = 7;

  static RetryPolicy read(SettingsTable retry) {
    return new RetryPolicy(retry.integer("attempts", 8, 1, 1000), retry.millis("delay_ms", 250));
  }

  /** The wait after so many failures in a row. */
  public Duration delayAfter(int failures) {
    return failures < 2
        ? Duration.ZERO
        : delay.multipliedBy(1L << Math.min(failures - 2, MOST_DOUBLINGS));
  }
}
