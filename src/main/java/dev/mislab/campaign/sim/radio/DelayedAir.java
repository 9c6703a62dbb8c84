package dev.mislab.campaign.sim.radio;

import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** Gives the state that the rig had a fixed time ago, as a radio with a long pipeline does. */
final class DelayedAir implements Air, AutoCloseable {
  private record Queued(Deadline due, RigState state) {}

  private static final int LOOKS_PER_DELAY = 32;
  private static final long SHORTEST_PERIOD_NANOS = 200_000;

  private final Air air;
  private final Duration delay;
  private final Deque<Queued> pipeline = new ArrayDeque<>();
  private final ScheduledExecutorService clock =
      Executors.newSingleThreadScheduledExecutor(task -> Daemons.thread("radio-delay", task));
  private RigState emerged;

  @SuppressWarnings("FutureReturnValueIgnored") // Closing the executor ends the task.
  DelayedAir(Air air, Duration delay) {
    this.air = air;
    this.delay = delay;
    emerged = air.now();
    long period = Math.max(SHORTEST_PERIOD_NANOS, delay.toNanos() / LOOKS_PER_DELAY);
    clock.scheduleWithFixedDelay(this::now, period, period, TimeUnit.NANOSECONDS);
  }

  @Override
  public synchronized RigState now() {
    pipeline.add(new Queued(Deadline.after(delay), air.now()));
    while (!pipeline.isEmpty() && pipeline.getFirst().due().passed()) {
      emerged = pipeline.removeFirst().state();
    }
    return emerged;
  }

  @Override
  public void close() {
    clock.shutdownNow();
  }
}
