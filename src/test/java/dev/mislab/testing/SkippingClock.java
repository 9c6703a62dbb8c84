package dev.mislab.testing;

import dev.mislab.campaign.progress.RunClock;
import java.time.Instant;

/** A clock that stands still, and jumps to the end of each wait. */
public class SkippingClock extends RunClock {
  private long nanoTime;

  @Override
  public Instant now() {
    return Instant.EPOCH.plusNanos(nanoTime);
  }

  @Override
  public long nanoTime() {
    return nanoTime;
  }

  @Override
  public void waitUntil(long end) {
    nanoTime = Math.max(nanoTime, end);
  }
}
