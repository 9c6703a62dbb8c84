package dev.mislab.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import java.util.Arrays;

/** The spectrum of every frame of every channel, after DC and carrier offsets are removed. */
final class Spectra {
  private final CaptureLayout layout;
  private final double offsetBins;

  // Indexed by channel, frame and bin.
  private final double[][][] re;
  private final double[][][] im;

  /** The offset is in cycles a frame. Removing it leaves the phase of the middle sample alone. */
  Spectra(CaptureLayout layout, IqBlock iq, Complex[] dc, double offsetBins) {
    this.layout = layout;
    this.offsetBins = offsetBins;
    int length = layout.pilots().frameSamples();
    re = new double[iq.channels()][layout.totalFrames()][length];
    im = new double[iq.channels()][layout.totalFrames()][length];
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
    return re.length;
  }

  double[] re(int channel, int frame) {
    return re[channel][frame];
  }

  double[] im(int channel, int frame) {
    return im[channel][frame];
  }

  /** The offset that remains, but for whole bins, of whatever repeats from frame to frame. */
  double fractionalOffsetBins() {
    Periodogram frames = new Periodogram(layout.totalFrames());
    for (int channel = 0; channel < channels(); channel++) {
      if (layout.referenceChannel().orElse(channel) == channel) {
        for (int bin = 0; bin < layout.pilots().frameSamples(); bin++) {
          frames.addColumn(re[channel], im[channel], bin, 1);
        }
      }
    }
    return -frames.peak().angleRad() / (2 * Math.PI);
  }

  private void transform(IqBlock iq, int channel, int frame, Complex dc, ComplexMatrix turns) {
    double[] frameRe = re[channel][frame];
    double[] frameIm = im[channel][frame];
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
          double real = re[channel][frame][i];
          double imaginary = im[channel][frame][i];
          re[channel][frame][i] = real * turn.re() - imaginary * turn.im();
          im[channel][frame][i] = real * turn.im() + imaginary * turn.re();
        }
        turn = turn.times(step);
      }
    }
    return this;
  }

  private static ComplexMatrix turns(CaptureLayout layout, double offsetBins) {
    int length = layout.pilots().frameSamples();
    double radPerSample = -2 * Math.PI * offsetBins / length;
    Complex[] ofFrame = new Complex[layout.totalFrames()];
    Arrays.setAll(
        ofFrame, f -> Complex.polar(1, radPerSample * (f * length - layout.middleSample())));
    Complex[] ofSample = new Complex[length];
    Arrays.setAll(ofSample, i -> Complex.polar(1, radPerSample * i));
    return ComplexMatrix.of(
        ofFrame.length, length, (frame, i) -> ofFrame[frame].times(ofSample[i]));
  }
}
