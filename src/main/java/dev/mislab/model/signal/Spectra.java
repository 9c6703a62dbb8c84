package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import dev.mislab.math.Products;
import java.util.Arrays;

/** The spectrum of every frame of every channel, after DC and carrier offsets are removed. */
final class Spectra {
  private final CaptureLayout layout;
  private final double offsetBins;

  /** For each channel, a row a frame and a column a bin. */
  private final ComplexMatrix[] channels;

  /** The offset is in cycles a frame. Removing it leaves the phase of the middle sample alone. */
  Spectra(CaptureLayout layout, IqBlock iq, Complex[] dc, double offsetBins) {
    this.layout = layout;
    this.offsetBins = offsetBins;
    int length = layout.pilots().frameSamples();
    channels = new ComplexMatrix[iq.channels()];
    Arrays.setAll(channels, channel -> new ComplexMatrix(layout.totalFrames(), length));
    ComplexMatrix turns = turns(layout, offsetBins);
    for (int channel = 0; channel < iq.channels(); channel++) {
      for (int frame = 0; frame < layout.totalFrames(); frame++) {
        transform(iq, channel, frame, dc[channel], turns);
      }
    }
  }

  /** The mean of each channel. */
  static Complex[] means(IqBlock iq) {
    Complex[] means = new Complex[iq.channels()];
    int samples = iq.samples();
    for (int channel = 0; channel < means.length; channel++) {
      double sumRe = 0;
      double sumIm = 0;
      for (int sample = 0; sample < samples; sample++) {
        sumRe += iq.re(sample, channel);
        sumIm += iq.im(sample, channel);
      }
      means[channel] = new Complex(sumRe / samples, sumIm / samples);
    }
    return means;
  }

  CaptureLayout layout() {
    return layout;
  }

  double offsetBins() {
    return offsetBins;
  }

  int channels() {
    return channels.length;
  }

  double[] re(int channel, int frame) {
    return channels[channel].re(frame);
  }

  double[] im(int channel, int frame) {
    return channels[channel].im(frame);
  }

  /** The offset that remains, but for whole bins, of whatever repeats from frame to frame. */
  double fractionalOffsetBins() {
    Periodogram frames = new Periodogram(layout.totalFrames());
    for (int channel = 0; channel < channels(); channel++) {
      if (layout.referenceChannel().orElse(channel) == channel) {
        for (int bin = 0; bin < layout.pilots().frameSamples(); bin++) {
          frames.addColumn(channels[channel], bin, 1);
        }
      }
    }
    return -frames.peak().angleRad() / (2 * Math.PI);
  }

  private void transform(IqBlock iq, int channel, int frame, Complex dc, ComplexMatrix turns) {
    double[] frameRe = channels[channel].re(frame);
    double[] frameIm = channels[channel].im(frame);
    double[] turnRe = turns.re(frame);
    double[] turnIm = turns.im(frame);
    for (int i = 0; i < frameRe.length; i++) {
      double sampleRe = iq.re(frame * frameRe.length + i, channel) - dc.re();
      double sampleIm = iq.im(frame * frameRe.length + i, channel) - dc.im();
      frameRe[i] = sampleRe * turnRe[i] - sampleIm * turnIm[i];
      frameIm[i] = sampleRe * turnIm[i] + sampleIm * turnRe[i];
    }
    Fourier.forward(frameRe, frameIm);
  }

  /**
   * Undoes the slide of the frames in time when the transmitter's sample clock is faster by a
   * share. The middle frame stays where it is. It changes these spectra, and returns them.
   */
  Spectra withoutSlide(double clockOffset) {
    int length = layout.pilots().frameSamples();
    for (int bin = -length / 2; bin < length / 2 && clockOffset != 0; bin++) {
      int i = Math.floorMod(bin, length);
      double radPerFrame = -2 * Math.PI * bin * clockOffset;
      Complex step = Complex.polar(1, radPerFrame);
      Complex turn = Complex.polar(1, -radPerFrame * (layout.totalFrames() - 1) / 2);
      for (int frame = 0; frame < layout.totalFrames(); frame++) {
        for (int channel = 0; channel < channels(); channel++) {
          double real = channels[channel].re(frame)[i];
          double imaginary = channels[channel].im(frame)[i];
          channels[channel].re(frame)[i] = real * turn.re() - imaginary * turn.im();
          channels[channel].im(frame)[i] = real * turn.im() + imaginary * turn.re();
        }
        turn = turn.times(step);
      }
    }
    return this;
  }

  private static ComplexMatrix turns(CaptureLayout layout, double offsetBins) {
    int length = layout.pilots().frameSamples();
    double radPerSample = -2 * Math.PI * offsetBins / length;
    return Products.times(
        ComplexMatrix.of(
            layout.totalFrames(),
            1,
            (f, column) -> Complex.polar(1, radPerSample * (f * length - layout.middleSample()))),
        ComplexMatrix.of(1, length, (row, i) -> Complex.polar(1, radPerSample * i)));
  }
}
