package dev.mislab.cli.web;

import dev.mislab.base.Deadline;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BooleanSupplier;

/**
 * The open pages. The server paces their polls, because a browser slows the timers of a hidden tab
 * so much that it would miss the ending.
 */
final class Viewers {
  private static final Duration VISIBLE_PACE = Duration.ofMillis(200);
  private static final Duration HIDDEN_PACE = Duration.ofSeconds(1);
  private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(5);
  private static final int MOST_VIEWERS = 64;

  private final Map<String, Deadline> untold = new HashMap<>();
  private boolean ended;

  /** Holds one poll back until it is time for news. */
  synchronized void hold(String viewer, boolean visible) {
    untold.values().removeIf(Deadline::passed);
    if (untold.size() < MOST_VIEWERS) {
      untold.put(viewer, Deadline.after(IDLE_TIMEOUT));
    }
    await(() -> ended, Deadline.after(visible ? VISIBLE_PACE : HIDDEN_PACE));
  }

  /** The campaign is over: no poll waits any more. */
  synchronized void wake() {
    ended = true;
    notifyAll();
  }

  synchronized void told(String viewer) {
    untold.remove(viewer);
    notifyAll();
  }

  /** Waits until every page has had the ending, or has been silent for too long. */
  synchronized void awaitTold() {
    // Ctrl-C leaves this thread interrupted, and the pages must hear of that ending too.
    boolean interrupted = Thread.interrupted();
    await(() -> untold.values().stream().allMatch(Deadline::passed), Deadline.after(IDLE_TIMEOUT));
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  private synchronized void await(BooleanSupplier condition, Deadline deadline) {
    try {
      while (!condition.getAsBoolean() && !deadline.passed()) {
        wait(VISIBLE_PACE.toMillis());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
