package dev.mislab.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.function.IntToDoubleFunction;

/** The channel from each transmit antenna to each receive channel, as each frame shows it. */
final class FrameGains {
  private final int frames;
  private final int tx;

  // Indexed by channel, frame and transmit antenna.
  private final double[][][] re;
  private final double[][][] im;

  FrameGains(int channels, int frames, int tx) {
    this.frames = frames;
    this.tx = tx;
    re = new double[channels][frames][tx];
    im = new double[channels][frames][tx];
  }

  void set(int channel, int frame, int t, Complex gain) {
    re[channel][frame][t] = gain.re();
    im[channel][frame][t] = gain.im();
  }

  Complex get(int channel, int frame, int t) {
    return new Complex(re[channel][frame][t], im[channel][frame][t]);
  }

  /** The channels x tx mean over some frames. */
  ComplexMatrix mean(int fromFrame, int toFrame) {
    ComplexMatrix mean = new ComplexMatrix(re.length, tx);
    double share = 1.0 / (toFrame - fromFrame);
    for (int channel = 0; channel < re.length; channel++) {
      for (int frame = fromFrame; frame < toFrame; frame++) {
        for (int t = 0; t < tx; t++) {
          mean.re(channel)[t] += share * re[channel][frame][t];
          mean.im(channel)[t] += share * im[channel][frame][t];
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
    for (int channel = 0; channel < re.length; channel++) {
      double weight = 1 / (frames * frameNoise.applyAsDouble(channel));
      for (int t = 0; t < tx; t++) {
        rotations.addColumn(re[channel], im[channel], t, weight);
      }
    }
    return rotations;
  }
}
