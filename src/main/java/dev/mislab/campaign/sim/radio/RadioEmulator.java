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
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** A capture service for the simulated rig. It wants the token that a client would send. */
public final class RadioEmulator implements AutoCloseable {
  private final CaptureServer server;
  private final Optional<DelayedAir> pipeline;

  /**
   * Starts serving.
   *
   * @param air gives the rig at this instant, to any thread
   * @param noiseVariance of an entry of Y, once a receiver has filtered the samples
   * @param seed the same seed gives the same noise, capture for capture
   */
  public RadioEmulator(
      RadioSettings settings,
      RadioSimSettings sim,
      Supplier<RigState> air,
      double noiseVariance,
      long seed,
      TimeScale timeScale,
      FaultSchedule faults,
      InetSocketAddress address) {
    Duration delay = timeScale.scale(sim.delay());
    pipeline = delay.isZero() ? Optional.empty() : Optional.of(new DelayedAir(air, delay));
    try {
      FrontEnd frontEnd = new FrontEnd(settings, sim, noiseVariance, seed);
      Supplier<RigState> heard = pipeline.isPresent() ? pipeline.get() : air;
      SampleSource source = new EmulatedSource(settings, frontEnd, heard, seed, timeScale, faults);
      server =
          new CaptureServer(
              source, Secret.find(settings.tokenFile(), RadioSettings.TOKEN_VARIABLE), address);
    } catch (RuntimeException e) {
      pipeline.ifPresent(DelayedAir::close);
      throw e;
    }
  }

  /** The value for {@code radio.service}. */
  public String address() {
    return server.address();
  }

  @Override
  public void close() {
    server.close();
    pipeline.ifPresent(DelayedAir::close);
  }

  /** Gives the state that the rig had a fixed time ago, as a radio with a long pipeline does. */
  private static final class DelayedAir implements Supplier<RigState>, AutoCloseable {
    private record Queued(Deadline due, RigState state) {}

    private static final int LOOKS_PER_DELAY = 32;
    private static final long SHORTEST_PERIOD_NANOS = 200_000;

    private final Supplier<RigState> air;
    private final Duration delay;
    private final Deque<Queued> pipeline = new ArrayDeque<>();
    private final ScheduledExecutorService clock =
        Executors.newSingleThreadScheduledExecutor(task -> Daemons.thread("radio-delay", task));
    private RigState emerged;

    @SuppressWarnings("FutureReturnValueIgnored") // Closing the executor ends the task.
    DelayedAir(Supplier<RigState> air, Duration delay) {
      this.air = air;
      this.delay = delay;
      emerged = air.get();
      long period = Math.max(SHORTEST_PERIOD_NANOS, delay.toNanos() / LOOKS_PER_DELAY);
      clock.scheduleWithFixedDelay(this::get, period, period, TimeUnit.NANOSECONDS);
    }

    @Override
    public synchronized RigState get() {
      pipeline.add(new Queued(Deadline.after(delay), air.get()));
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
}
