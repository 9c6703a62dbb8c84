package dev.mislab.base;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Keeps the JVM from ending while a thread has something to put right, such as a moving stage. When
 * a signal or {@code System.exit} begins the shutdown, the thread is interrupted, and the shutdown
 * waits until the guard is closed.
 */
public final class ShutdownGuard implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final List<ShutdownGuard> OPEN = new ArrayList<>();

  private static boolean hooked;
  private static boolean shuttingDown;
  private static Deadline giveUp = Deadline.after(Duration.ZERO);

  private final Thread owner = Thread.currentThread();

  private ShutdownGuard() {}

  /**
   * Guards the calling thread.
   *
   * @throws StoppedException if the shutdown has begun, so that no new work starts
   */
  public static ShutdownGuard open() {
    synchronized (OPEN) {
      if (shuttingDown) {
        throw new StoppedException();
      }
      if (!hooked) {
        try {
          Runtime.getRuntime().addShutdownHook(newHook());
        } catch (IllegalStateException alreadyShuttingDown) {
          throw new StoppedException(alreadyShuttingDown);
        }
        hooked = true;
      }
      ShutdownGuard guard = new ShutdownGuard();
      OPEN.add(guard);
      return guard;
    }
  }

  /** A thread, not yet started, that runs {@link #interruptAndAwait}. */
  public static Thread newHook() {
    return new Thread(ShutdownGuard::interruptAndAwait, "shutdown-guard");
  }

  /**
   * Returns once every guard is closed, or after 30 s. Shutdown hooks run side by side, so any that
   * ends the JVM or closes a port calls this first. Only the first call interrupts, because a
   * second interrupt would cut the clean-up short.
   */
  public static void interruptAndAwait() {
    synchronized (OPEN) {
      if (!shuttingDown) {
        shuttingDown = true;
        giveUp = Deadline.after(PATIENCE);
        OPEN.stream().map(guard -> guard.owner).distinct().forEach(Thread::interrupt);
      }
      try {
        while (!OPEN.isEmpty() && !giveUp.passed()) {
          TimeUnit.NANOSECONDS.timedWait(OPEN, giveUp.remainingNanos());
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  public void close() {
    synchronized (OPEN) {
      OPEN.remove(this);
      OPEN.notifyAll();
    }
  }
}
