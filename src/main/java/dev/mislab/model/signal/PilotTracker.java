package dev.mislab.model.signal;

import dev.mislab.model.signal.Track.Guess;
import java.util.List;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * Follows the pilot's carrier offset and its timing from block to block, by the stream's sample
 * index. The timing's rate is the offset between the two sample clocks. A block that is too weak to
 * show them is then still filtered in the right place.
 */
final class PilotTracker {
  /** An offset within so many deviations of 0 is none. */
  private static final double PROOF_DEVIATIONS = 5;

  private static final Guess CARRIER_DRIFT_HZ = new Guess(0, 300);

  /** How far the sample clocks may be apart, and how far from what the carriers imply. */
  private static final double CLOCK_DEVIATION = 30e-6;

  private static final double SHARED_CRYSTAL_DEVIATION = 1e-6;

  /** Radios with one carrier nearly always share their sample clock too. */
  private static final double LOCKED_LOG_ODDS = 14;

  /** Echoes and phase noise move the peaks by at least this, in samples and in cycles a block. */
  private static final double LEAST_SCATTER = 0.01;

  /** The clock offset is known once it leaves less doubt than this over a block, in samples. */
  private static final double KNOWN_SLIDE = 0.02;

  /** Of a pilot's mean angular frequency in radians a sample, squared. */
  private static final double BANDWIDTH_SQUARED = 2;

  private record Stream(String id, Track offsetHz, Track timingSamples) {}

  private final CaptureLayout layout;
  private final double carrierHz;
  private final int length;
  private final double binHz;
  private @Nullable Stream stream;

  PilotTracker(CaptureLayout layout, double carrierHz) {
    this.layout = layout;
    this.carrierHz = carrierHz;
    length = layout.pilots().frameSamples();
    binHz = layout.sampleRateHz() / length;
  }

  Expectation expect(long firstSampleIndex, String streamId) {
    if (stream == null) {
      return Expectation.NONE;
    }
    Guess latest = stream.offsetHz().latest();
    boolean off = isProven(latest);
    if (!stream.id().equals(streamId)) {
      Guess offset = new Guess(off ? latest.value() / binHz : 0, 1);
      return new Expectation(offset, Guess.UNKNOWN, OptionalDouble.empty());
    }
    double timeS = firstSampleIndex / layout.sampleRateHz();
    Guess offset = stream.offsetHz().at(timeS);
    Guess timing = stream.timingSamples().at(timeS);
    double radPerSample = 2 * Math.PI / length;
    return new Expectation(
        new Guess(off ? offset.value() / binHz : 0, offset.deviation() / binHz),
        new Guess(
            radPerSample * (timing.value() - Math.floorMod(firstSampleIndex, length)),
            radPerSample * timing.deviation()),
        clockOffset());
  }

  /** By what share the transmitter's sample clock is faster, if the blocks have shown it. */
  OptionalDouble clockOffset() {
    if (stream == null) {
      return OptionalDouble.empty();
    }
    Guess rate = stream.timingSamples().rate();
    return rate.deviation() * blockS() < KNOWN_SLIDE
        ? OptionalDouble.of(isProven(rate) ? -rate.value() / layout.sampleRateHz() : 0)
        : OptionalDouble.empty();
  }

  /** Learns from the peaks of a block whose pilot is strong. */
  void add(PilotFit fit, long firstSampleIndex, String streamId) {
    double signal = Math.max(1, fit.energy() - layout.channels() * layout.tx());
    double turnRad = fit.rotations().peak().angleRad();
    // The deviations are the Cramer-Rao bounds for a frequency and for a delay.
    Guess offsetHz =
        new Guess(
            binHz * (fit.offsetBins() - turnRad / (2 * Math.PI)),
            Math.hypot(Math.sqrt(6 / signal) / (2 * Math.PI), LEAST_SCATTER) / blockS());
    Guess timing =
        new Guess(
            layout.samplesOf(fit.delayRad()) + Math.floorMod(firstSampleIndex, length),
            Math.hypot(1 / Math.sqrt(2 * signal * BANDWIDTH_SQUARED), LEAST_SCATTER));
    double rateHz = layout.sampleRateHz();
    double timeS = firstSampleIndex / rateHz;
    if (stream != null && stream.id().equals(streamId)) {
      stream.offsetHz().add(timeS, offsetHz);
      stream.timingSamples().add(timeS, timing);
      return;
    }
    List<Guess> slides =
        List.of(
            new Guess(0, rateHz * CLOCK_DEVIATION),
            new Guess(-rateHz * offsetHz.value() / carrierHz, rateHz * SHARED_CRYSTAL_DEVIATION));
    stream =
        new Stream(
            streamId,
            new Track(rateHz, timeS, offsetHz, List.of(CARRIER_DRIFT_HZ), 0),
            new Track(length, timeS, timing, slides, fit.offsetBins() == 0 ? LOCKED_LOG_ODDS : 0));
  }

  private static boolean isProven(Guess guess) {
    return Math.abs(guess.value()) > PROOF_DEVIATIONS * guess.deviation();
  }

  private double blockS() {
    return layout.samples() / layout.sampleRateHz();
  }

  /**
   * Where earlier blocks say that a block has its pilot.
   *
   * @param offsetBins the carrier offset in cycles a frame; exactly 0 while none is proven
   * @param delayRad in radians of the frame
   * @param clockOffset by what share the transmitter's sample clock is faster, if that is known
   */
  record Expectation(Guess offsetBins, Guess delayRad, OptionalDouble clockOffset) {
    static final Expectation NONE =
        new Expectation(Guess.UNKNOWN, Guess.UNKNOWN, OptionalDouble.empty());

    private static final double CLOSE_SAMPLES = 0.3;
    private static final double CLOSE_CYCLES = 0.2;

    /** Whether any block has shown the pilot. */
    boolean isHeard() {
      return Double.isFinite(offsetBins.deviation());
    }

    /** Whether so little is left to search that a weak pilot can be told from noise. */
    boolean isClose(CaptureLayout layout) {
      return layout.samplesOf(delayRad.deviation()) < CLOSE_SAMPLES
          && (offsetBins.value() == 0
              || offsetBins.deviation() * layout.totalFrames() < CLOSE_CYCLES);
    }
  }
}
