package dev.mislab.model.signal;

import dev.mislab.model.signal.Track.Guess;
import java.util.OptionalDouble;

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
    return delayRad.deviation() * layout.pilots().frameSamples() < 2 * Math.PI * CLOSE_SAMPLES
        && (offsetBins.value() == 0
            || offsetBins.deviation() * layout.totalFrames() < CLOSE_CYCLES);
  }
}
