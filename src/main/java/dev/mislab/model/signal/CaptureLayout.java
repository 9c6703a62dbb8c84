package dev.mislab.model.signal;

import dev.mislab.model.Pilots;
import java.util.OptionalInt;

/**
 * What one block of samples holds: {@code syncFrames}, then the inner {@code frames}, then {@code
 * syncFrames} more. The outer frames prove that the timing was the same before and after the inner
 * ones, and let a pilot be found that is too weak in those alone.
 *
 * @param referenceChannel the channel, from 0, that is cabled to the first transmit antenna
 * @param averagesSyncFrames whether Y is the mean of all frames that agree, or of the inner ones
 */
public record CaptureLayout(
    Pilots pilots,
    int rx,
    OptionalInt referenceChannel,
    int frames,
    int syncFrames,
    boolean averagesSyncFrames,
    double sampleRateHz) {

  public static final int FEWEST_SYNC_FRAMES = 2;

  /** Enough to find the pilot at 0 dB an entry, and one shifted channel at 10 dB. */
  public static int defaultSyncFrames(int rx, int tx) {
    return (int) Math.ceil(Math.max(FEWEST_SYNC_FRAMES, Math.max(128.0 / (rx * tx), 16.0 / tx)));
  }

  public int tx() {
    return pilots.tx();
  }

  public int channels() {
    return rx + (referenceChannel.isPresent() ? 1 : 0);
  }

  /** The channel that carries a receive antenna; both count from 0. */
  public int channelOf(int antenna) {
    return antenna < referenceChannel.orElse(rx) ? antenna : antenna + 1;
  }

  int totalFrames() {
    return frames + 2 * syncFrames;
  }

  /** How many frames of a flawless block enter Y. */
  public int averagedFrames() {
    return averagesSyncFrames ? totalFrames() : frames;
  }

  public int samples() {
    return totalFrames() * pilots.frameSamples();
  }

  /** A frequency that is given in cycles a frame. */
  double hertz(double bins) {
    return bins * sampleRateHz / pilots.frameSamples();
  }

  /** A delay that is given in radians of the frame. */
  double samplesOf(double rad) {
    return rad * pilots.frameSamples() / (2 * Math.PI);
  }

  /** The instant, in samples from the start of the block, whose phase Y has. */
  double middleSample() {
    return (samples() - 1) / 2.0;
  }

  /** The noise variance of a sample over that of an entry of Y. */
  public double processingGain() {
    return Pilots.POWER * averagedFrames() * pilots.frameSamples();
  }
}
