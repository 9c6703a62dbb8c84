package dev.mislab.base;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** A moment on the monotonic clock. */
public record Deadline(long nanoTime) {
  /**
   * A parked thread wakes up to this late on a virtual machine, which adds up over a campaign's
   * short waits.
   */
  private static final long WAKE_UP_NANOS = 250_000;

  public static Deadline after(Duration delay) {
    return new Deadline(System.nanoTime() + delay.toNanos());
  }

  public long remainingNanos() {
    return Math.max(0, nanoTime - System.nanoTime());
  }

  public boolean passed() {
    return remainingNanos() == 0;
  }

  /**
   * Waits for the moment. Unlike {@code Thread.sleep} on Java 17, it does not round to
   * milliseconds.
   *
   * @throws StoppedException if the thread is interrupted
   */
  public void await() {
    while (!passed()) {
      StoppedException.throwIfInterrupted();
      if (remainingNanos() > WAKE_UP_NANOS) {
        LockSupport.parkNanos(remainingNanos() - WAKE_UP_NANOS);
      } else {
        Thread.onSpinWait();
      }
    }
  }
}
