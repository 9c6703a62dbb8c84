package dev.mislab.campaign.sim.radio;

import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.Secret;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.device.capture.CaptureServer;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.device.capture.SampleSource;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** A capture service for the simulated rig. It wants the token that a client would send. */
public final class RadioEmulator implements AutoCloseable {
  private static final int LOOKS_PER_DELAY = 32;
  private static final long SHORTEST_PERIOD_NANOS = 200_000;

  private record Queued(Deadline due, RigState state) {}

  private final CaptureServer server;
  private final Supplier<RigState> air;
  private final Duration delay;
  private final Deque<Queued> pipeline = new ArrayDeque<>();
  private final ScheduledExecutorService clock =
      Executors.newSingleThreadScheduledExecutor(task -> Daemons.thread("radio-delay", task));

  /**
   * Starts serving.
   *
   * @param air gives the rig at this instant, to any thread
   * @param noiseVariance of an entry of Y, once a receiver has filtered the samples
   * @param seed the same seed gives the same noise, capture for capture
   */
  @SuppressWarnings("FutureReturnValueIgnored") // Closing the executor ends the task.
  public RadioEmulator(
      RadioSettings settings,
      RadioSimSettings sim,
      Supplier<RigState> air,
      double noiseVariance,
      long seed,
      TimeScale timeScale,
      FaultSchedule faults,
      InetSocketAddress address) {
    this.air = air;
    delay = timeScale.scale(sim.delay());
    FrontEnd frontEnd = new FrontEnd(settings, sim, noiseVariance, seed);
    Supplier<RigState> heard = delay.isZero() ? air : this::delayed;
    SampleSource source = new EmulatedSource(settings, frontEnd, heard, seed, timeScale, faults);
    server =
        new CaptureServer(
            source, Secret.find(settings.tokenFile(), RadioSettings.TOKEN_VARIABLE), address);
    if (!delay.isZero()) {
      delayed();
      long period = Math.max(SHORTEST_PERIOD_NANOS, delay.toNanos() / LOOKS_PER_DELAY);
      clock.scheduleWithFixedDelay(this::delayed, period, period, TimeUnit.NANOSECONDS);
    }
  }

  /** The value for {@code radio.service}. */
  public String address() {
    return server.address();
  }

  @Override
  public void close() {
    server.close();
    clock.shutdownNow();
  }

  /** The state that the rig had a fixed time ago, as a radio with a long pipeline gives it. */
  private synchronized RigState delayed() {
    pipeline.add(new Queued(Deadline.after(delay), air.get()));
    Queued emerged = pipeline.removeFirst();
    while (!pipeline.isEmpty() && pipeline.getFirst().due().passed()) {
      emerged = pipeline.removeFirst();
    }
    pipeline.addFirst(emerged);
    return emerged.state();
  }
}
