package dev.mislab.campaign.instrument;

import dev.mislab.device.Capture;
import dev.mislab.device.Latch;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.signal.Snapshot;
import java.time.Instant;
import java.util.Optional;
import org.apache.commons.math3.stat.StatUtils;

/**
 * One measurement under one pattern.
 *
 * @param disturbances how often the surface had restarted or latched a foreign pattern by then
 * @param capture a radio's samples
 * @param snapshot has the matrices of all frequencies side by side
 * @param noiseByFrequency a reader's noise variances; empty if they are unknown
 * @param commonPhase false if its phase means nothing, as with free-running radios
 */
public record Sounding(
    int slot,
    String requestId,
    Instant time,
    Latch latch,
    long disturbances,
    Optional<Capture> capture,
    Snapshot snapshot,
    double[] noiseByFrequency,
    boolean commonPhase) {
  /** Some columns alone, with the noise of their own frequencies. Each has {@code tx} columns. */
  Sounding columns(int from, int to, int tx) {
    ComplexMatrix y = snapshot.y();
    double noise =
        noiseByFrequency.length == 0
            ? snapshot.noiseVariance()
            : StatUtils.mean(noiseByFrequency, from / tx, (to - 1) / tx + 1 - from / tx);
    Snapshot part =
        new Snapshot(
            ComplexMatrix.of(y.rows(), to - from, (r, c) -> y.get(r, from + c)),
            noise,
            snapshot.antennaSnrDb(),
            snapshot.pilotFound(),
            snapshot.carrierOffsetHz(),
            snapshot.flatness());
    return new Sounding(
        slot, requestId, time, latch, disturbances, capture, part, new double[0], commonPhase);
  }
}
