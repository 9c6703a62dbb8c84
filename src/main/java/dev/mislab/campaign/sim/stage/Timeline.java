package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Daemons;
import dev.mislab.base.TimeScale;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The one thread on which an emulated controller lives, so that its state needs no locks. */
final class Timeline implements AutoCloseable {
  final TimeScale scale;
  private final ScheduledThreadPoolExecutor executor =
      new ScheduledThreadPoolExecutor(
          1,
          task -> Daemons.thread("stage-emulator", task),
          new ThreadPoolExecutor.DiscardPolicy());

  /** Holds at most one future action. */
  final class Timer {
    private @Nullable Future<?> action;

    /** Replaces the action. The delay is in the device's seconds, before scaling. */
    void set(double seconds, Runnable next) {
      cancel();
      long nanos = (long) Math.ceil(seconds * scale.factor() * 1e9);
      action = executor.schedule(logged(next), nanos, TimeUnit.NANOSECONDS);
    }

    void cancel() {
      if (action != null) {
        action.cancel(false);
      }
    }
  }

  Timeline(TimeScale scale) {
    this.scale = scale;
    executor.setRemoveOnCancelPolicy(true);
  }

  void post(Runnable action) {
    executor.execute(logged(action));
  }

  @Override
  public void close() {
    executor.shutdownNow();
  }

  private static Runnable logged(Runnable action) {
    return () -> {
      try {
        action.run();
      } catch (RuntimeException e) {
        LoggerFactory.getLogger(Timeline.class).error("the stage emulator failed", e);
      }
    };
  }
}
