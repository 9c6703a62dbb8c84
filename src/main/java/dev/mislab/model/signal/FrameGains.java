package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/** The channel from each transmit antenna to each receive channel, as each frame shows it. */
final class FrameGains {
  private final int frames;
  private final int tx;

  /** For each channel, a row a frame and a column a transmit antenna. */
  private final ComplexMatrix[] channels;

  FrameGains(int channels, int frames, int tx) {
    this.frames = frames;
    this.tx = tx;
    this.channels = new ComplexMatrix[channels];
    Arrays.setAll(this.channels, channel -> new ComplexMatrix(frames, tx));
  }

  void set(int channel, int frame, int t, Complex gain) {
    channels[channel].set(frame, t, gain);
  }

  Complex get(int channel, int frame, int t) {
    return channels[channel].get(frame, t);
  }

  /** The channels x tx mean over some frames. */
  ComplexMatrix mean(int fromFrame, int toFrame) {
    ComplexMatrix mean = new ComplexMatrix(channels.length, tx);
    double share = 1.0 / (toFrame - fromFrame);
    for (int channel = 0; channel < channels.length; channel++) {
      for (int frame = fromFrame; frame < toFrame; frame++) {
        for (int t = 0; t < tx; t++) {
          mean.re(channel)[t] += share * channels[channel].re(frame)[t];
          mean.im(channel)[t] += share * channels[channel].im(frame)[t];
        }
      }
    }
    return mean;
  }

  ComplexMatrix mean() {
    return mean(0, frames);
  }

  /** The energy collected if each frame is turned by an angle more than the one before. */
  Periodogram rotations(IntToDoubleFunction frameNoise) {
    Periodogram rotations = new Periodogram(frames);
    for (int channel = 0; channel < channels.length; channel++) {
      double weight = 1 / (frames * frameNoise.applyAsDouble(channel));
      for (int t = 0; t < tx; t++) {
        rotations.addColumn(channels[channel], t, weight);
      }
    }
    return rotations;
  }
}
