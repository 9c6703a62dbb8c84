package dev.mislab.campaign.progress;

import dev.mislab.base.Deadline;
import java.time.Duration;
import java.time.Instant;

/** The time as a procedure sees it. Tests supply a clock that skips every wait. */
public class RunClock {
  /** The time of day, for records. */
  public Instant now() {
    return Instant.now();
  }

  /** A monotonic reading, for intervals. */
  public long nanoTime() {
    return System.nanoTime();
  }

  /** Waits for a reading of {@link #nanoTime}. An interrupt ends it with a StoppedException. */
  public void waitUntil(long nanoTime) {
    new Deadline(nanoTime).await();
  }

  public void sleep(Duration time) {
    waitUntil(nanoTime() + time.toNanos());
  }
}
