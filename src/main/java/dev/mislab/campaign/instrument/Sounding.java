package dev.mislab.campaign.instrument;

import dev.mislab.device.Capture;
import dev.mislab.device.Latch;
import dev.mislab.model.signal.Snapshot;
import java.time.Instant;
import java.util.Optional;

/**
 * One measurement under one pattern.
 *
 * @param disturbances how often the surface had restarted or latched a foreign pattern by then
 * @param commonPhase false if its phase means nothing, as with free-running radios
 */
public record Sounding(
    int slot,
    String requestId,
    Instant time,
    Latch latch,
    long disturbances,
    Measured measured,
    boolean commonPhase) {
  /**
   * What a meter gave.
   *
   * @param snapshot has the matrices of all frequencies side by side
   * @param capture a radio's samples
   * @param noiseByFrequency a reader's noise variances; empty if they are unknown
   */
  public record Measured(Snapshot snapshot, Optional<Capture> capture, double[] noiseByFrequency) {}

  public Snapshot snapshot() {
    return measured.snapshot;
  }

  /** False if it holds only noise. */
  boolean isHeard() {
    return snapshot().pilotFound();
  }

  Sounding with(Measured other) {
    return new Sounding(slot, requestId, time, latch, disturbances, other, commonPhase);
  }
}
