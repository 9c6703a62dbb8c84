package dev.mislab.campaign.sim.radio;

import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.device.capture.CaptureServer;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.device.capture.SampleSource;
import dev.mislab.model.settings.Secrets;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;

/** A capture service for the simulated rig. It wants the token that a client would send. */
public final class RadioEmulator implements AutoCloseable {
  private final CaptureServer server;
  private final Optional<DelayedAir> pipeline;

  private RadioEmulator(CaptureServer server, Optional<DelayedAir> pipeline) {
    this.server = server;
    this.pipeline = pipeline;
  }

  /**
   * Starts serving.
   *
   * @param noiseVariance of an entry of Y, once a receiver has filtered the samples
   * @param seed the same seed gives the same noise, capture for capture
   */
  public static RadioEmulator start(
      RadioSettings settings,
      RadioSimSettings sim,
      Air air,
      double noiseVariance,
      long seed,
      TimeScale timeScale,
      FaultSchedule faults,
      InetSocketAddress address) {
    Duration delay = timeScale.scale(sim.delay());
    Optional<DelayedAir> pipeline =
        delay.isZero() ? Optional.empty() : Optional.of(new DelayedAir(air, delay));
    try {
      FrontEnd frontEnd = new FrontEnd(settings, sim, noiseVariance, seed);
      Air heard = pipeline.isPresent() ? pipeline.get() : air;
      SampleSource source = new EmulatedSource(settings, frontEnd, heard, seed, timeScale, faults);
      return new RadioEmulator(
          CaptureServer.start(
              source, Secrets.find(settings.tokenFile(), RadioSettings.TOKEN_VARIABLE), address),
          pipeline);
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
}
