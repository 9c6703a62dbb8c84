package dev.mislab.campaign.progress;

import dev.mislab.base.Deadline;
import java.time.Duration;
import java.time.Instant;

/** The time as a procedure sees it. Tests supply a clock that skips every wait. */
public interface RunClock {
  RunClock SYSTEM =
      new RunClock() {
        @Override
        public Instant now() {
          return Instant.now();
        }

        @Override
        public long nanoTime() {
          return System.nanoTime();
        }

        @Override
        public void waitUntil(long nanoTime) {
          new Deadline(nanoTime).await();
        }
      };

  /** The time of day, for records. */
  Instant now();

  /** A monotonic reading, for intervals. */
  long nanoTime();

  /** Waits for a reading of {@link #nanoTime}. An interrupt ends it with a StoppedException. */
  void waitUntil(long nanoTime);

  default void sleep(Duration time) {
    waitUntil(nanoTime() + time.toNanos());
  }
}
