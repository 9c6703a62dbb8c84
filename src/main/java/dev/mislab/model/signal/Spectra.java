package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import org.apache.commons.math3.transform.TransformType;

/**
 * The spectrum of every frame of every channel, after DC and carrier offsets are removed.
 *
 * @param offsetBins in cycles a frame. Removing it leaves the phase of the middle sample alone
 * @param channels for each channel, a row a frame and a column a bin
 */
record Spectra(CaptureLayout layout, double offsetBins, ComplexMatrix[] channels) {
  static Spectra of(CaptureLayout layout, IqBlock iq, Complex[] dc, double offsetBins) {
    ComplexMatrix turns = turns(layout, offsetBins);
    ComplexMatrix[] channels = new ComplexMatrix[iq.channels()];
    Arrays.setAll(channels, channel -> transform(iq, channel, dc[channel], turns));
    return new Spectra(layout, offsetBins, channels);
  }

  /** A carrier offset, and the pilot's share of all that repeats there. */
  record Match(double offsetBins, double share) {}

  /** The best of the offsets from so many bins below the carrier to so many above. */
  static Match search(
      CaptureLayout layout,
      IqBlock iq,
      double[] channelDelaysRad,
      int below,
      int above,
      ToDoubleFunction<Tones> pilotShare) {
    Complex[] dc = means(iq);
    double fraction = of(layout, iq, dc, 0).fractionalOffsetBins();
    Spectra spectra = of(layout, iq, dc, fraction);
    Match best = new Match(fraction, 0);
    for (int shift = -below; shift <= above; shift++) {
      double share = pilotShare.applyAsDouble(new Tones(spectra, shift, channelDelaysRad));
      best = share > best.share() ? new Match(fraction + shift, share) : best;
    }
    return best;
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

  /** The offset that remains, but for whole bins, of whatever repeats from frame to frame. */
  private double fractionalOffsetBins() {
    Periodogram frames = new Periodogram(layout.totalFrames());
    for (int channel = 0; channel < channels.length; channel++) {
      if (layout.referenceChannel().orElse(channel) == channel) {
        for (int bin = 0; bin < layout.pilots().frameSamples(); bin++) {
          frames.addColumn(channels[channel], bin, 1);
        }
      }
    }
    return -frames.peak().angleRad() / (2 * Math.PI);
  }

  private static ComplexMatrix transform(IqBlock iq, int channel, Complex dc, ComplexMatrix turns) {
    ComplexMatrix spectrum = new ComplexMatrix(turns.rows(), turns.columns());
    for (int frame = 0; frame < turns.rows(); frame++) {
      double[] re = spectrum.re(frame);
      double[] im = spectrum.im(frame);
      double[] turnRe = turns.re(frame);
      double[] turnIm = turns.im(frame);
      for (int i = 0; i < re.length; i++) {
        double sampleRe = iq.re(frame * re.length + i, channel) - dc.re();
        double sampleIm = iq.im(frame * re.length + i, channel) - dc.im();
        re[i] = sampleRe * turnRe[i] - sampleIm * turnIm[i];
        im[i] = sampleRe * turnIm[i] + sampleIm * turnRe[i];
      }
      Periodogram.fourier(re, im, TransformType.FORWARD);
    }
    return spectrum;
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
        for (ComplexMatrix channel : channels) {
          channel.set(frame, i, channel.get(frame, i).times(turn));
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
