package dev.mislab.model.signal;

import static dev.mislab.model.Pilots.TONES_PER_ANTENNA;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Each received tone over the tone that was sent: the channel, turned by the delay, plus noise. The
 * noise is measured by how a tone varies from frame to frame, which echoes and timing cannot alter.
 * Energies are in units of that noise, so none depends on a channel's gain.
 */
final class Tones {
  /** Samples are floats, so nothing is known better than this share of its power. */
  private static final double ROUNDING = 1e-14;

  private final CaptureLayout layout;
  private final int[][] bins;

  /** For each channel, a row a frame and a column a tone, antenna after antenna. */
  private final ComplexMatrix[] channels;

  private final double[] noise;
  private final double[] frameDeviations;
  private final double[] repeatingEnergies;

  /**
   * Looks for each tone {@code shiftBins} above its place, and takes out a delay of each channel's
   * own, in radians of the frame.
   */
  Tones(Spectra spectra, int shiftBins, double[] channelDelaysRad) {
    layout = spectra.layout();
    bins = new int[layout.tx()][TONES_PER_ANTENNA];
    for (int t = 0; t < bins.length; t++) {
      int antenna = t;
      Arrays.setAll(bins[t], tone -> layout.pilots().bin(antenna, tone));
    }
    channels = new ComplexMatrix[layout.channels()];
    noise = new double[channels.length];
    repeatingEnergies = new double[channels.length];
    frameDeviations = new double[layout.totalFrames()];
    for (int channel = 0; channel < channels.length; channel++) {
      channels[channel] = divideByPilots(spectra, channel, shiftBins, channelDelaysRad[channel]);
      measureNoise(channel);
    }
  }

  /** The complex degrees of freedom in the noise estimate of one channel. */
  static int noiseFreedom(CaptureLayout layout) {
    return TONES_PER_ANTENNA * layout.tx() * (layout.totalFrames() - 1);
  }

  /** The least noise variance that tones of this size can have. */
  static double roundingNoise(ComplexMatrix meanFrame) {
    return Math.max(ROUNDING * meanFrame.energy() / meanFrame.columns(), Float.MIN_VALUE);
  }

  /** One row of factors that take a delay, in radians of the frame, out of a frame's tones. */
  ComplexMatrix delayTurns(double delayRad) {
    return ComplexMatrix.of(
        1, bins.length * TONES_PER_ANTENNA, (row, i) -> Complex.polar(1, bin(i) * delayRad));
  }

  /** The frequency of a column's tone, in cycles a frame. */
  int bin(int column) {
    return bins[column / TONES_PER_ANTENNA][column % TONES_PER_ANTENNA];
  }

  /** The noise variance of a channel's matched filter over one frame. */
  double frameNoise(int channel) {
    return noise[channel] / TONES_PER_ANTENNA;
  }

  CaptureLayout layout() {
    return layout;
  }

  /** A channel's tones: a row a frame and a column a tone, antenna after antenna. Not a copy. */
  ComplexMatrix of(int channel) {
    return channels[channel];
  }

  /** The energy of all that repeats with the frame, pilot or not. */
  double repeatingEnergy() {
    return StatUtils.sum(repeatingEnergies);
  }

  double repeatingEnergy(int channel) {
    return repeatingEnergies[channel];
  }

  /** For each frame, the energy by which it differs from the mean frame. */
  double[] frameDeviations() {
    return frameDeviations.clone();
  }

  /** The energy that a channel's matched filters collect at each delay. */
  Periodogram delays(int channel) {
    return addDelays(emptyDelays(), channel, 0, layout.totalFrames());
  }

  /** The same for all channels together, over some frames. */
  Periodogram delays(int fromFrame, int toFrame) {
    Periodogram delays = emptyDelays();
    for (int channel = 0; channel < channels.length; channel++) {
      addDelays(delays, channel, fromFrame, toFrame);
    }
    return delays;
  }

  /** The same for the channels' steady frames. A burst would pull the peak of all frames aside. */
  Periodogram delays(List<SteadyTones> steady) {
    Periodogram delays = emptyDelays();
    steady.forEach(channel -> addDelays(delays, channel.mean(), 1 / channel.meanNoise()));
    return delays;
  }

  /** The matched filters' outputs at a delay, in radians of the frame. */
  ComplexMatrix match(double delayRad) {
    ComplexMatrix turns = delayTurns(delayRad);
    int tx = layout.tx();
    return ComplexMatrix.of(
        layout.totalFrames(),
        channels.length * tx,
        (f, i) -> match(turns, channels[i / tx], f, i % tx));
  }

  /** The mean of transmit antenna t's tones in one frame, each times its turn. */
  private static Complex match(ComplexMatrix turns, ComplexMatrix tones, int frame, int t) {
    double[] turnRe = turns.re(0);
    double[] turnIm = turns.im(0);
    double[] re = tones.re(frame);
    double[] im = tones.im(frame);
    double sumRe = 0;
    double sumIm = 0;
    for (int i = t * TONES_PER_ANTENNA; i < (t + 1) * TONES_PER_ANTENNA; i++) {
      sumRe += re[i] * turnRe[i] - im[i] * turnIm[i];
      sumIm += re[i] * turnIm[i] + im[i] * turnRe[i];
    }
    return new Complex(sumRe, sumIm).times(1.0 / TONES_PER_ANTENNA);
  }

  private Periodogram addDelays(Periodogram delays, int channel, int fromFrame, int toFrame) {
    double weight = (toFrame - fromFrame) / (TONES_PER_ANTENNA * noise[channel]);
    addDelays(delays, meanOf(channels[channel], fromFrame, toFrame), weight);
    return delays;
  }

  private void addDelays(Periodogram delays, ComplexMatrix frame, double weight) {
    for (int t = 0; t < bins.length; t++) {
      delays.addSparse(bins[t], frame.re(0), frame.im(0), t * TONES_PER_ANTENNA, weight);
    }
  }

  private Periodogram emptyDelays() {
    return new Periodogram(layout.pilots().frameSamples());
  }

  private ComplexMatrix divideByPilots(
      Spectra spectra, int channel, int shiftBins, double delayRad) {
    int length = layout.pilots().frameSamples();
    ComplexMatrix spectrum = spectra.channels()[channel];
    ComplexMatrix tones = new ComplexMatrix(layout.totalFrames(), bins.length * TONES_PER_ANTENNA);
    for (int column = 0; column < tones.columns(); column++) {
      Complex sent = layout.pilots().symbol(column / TONES_PER_ANTENNA, column % TONES_PER_ANTENNA);
      Complex inverse = Complex.polar(1, bin(column) * delayRad).dividedBy(sent.times(length));
      int bin = Math.floorMod(bin(column) + shiftBins, length);
      for (int frame = 0; frame < tones.rows(); frame++) {
        double re = spectrum.re(frame)[bin];
        double im = spectrum.im(frame)[bin];
        tones.re(frame)[column] = re * inverse.re() - im * inverse.im();
        tones.im(frame)[column] = re * inverse.im() + im * inverse.re();
      }
    }
    return tones;
  }

  private void measureNoise(int channel) {
    ComplexMatrix tones = channels[channel];
    ComplexMatrix mean = meanOf(channels[channel], 0, tones.rows());
    double[] deviations = new double[tones.rows()];
    double total = 0;
    for (int frame = 0; frame < deviations.length; frame++) {
      deviations[frame] =
          distanceSquared(tones.re(frame), mean.re(0))
              + distanceSquared(tones.im(frame), mean.im(0));
      total += deviations[frame];
    }
    noise[channel] = Math.max(roundingNoise(mean), total / noiseFreedom(layout));
    repeatingEnergies[channel] = tones.rows() * mean.energy() / noise[channel];
    for (int frame = 0; frame < deviations.length; frame++) {
      frameDeviations[frame] += deviations[frame] / noise[channel];
    }
  }

  static ComplexMatrix meanOf(ComplexMatrix frames, int fromFrame, int toFrame) {
    ComplexMatrix mean = new ComplexMatrix(1, frames.columns());
    Complex share = new Complex(1.0 / (toFrame - fromFrame), 0);
    for (int frame = fromFrame; frame < toFrame; frame++) {
      Products.addRow(mean, 0, share, frames, frame);
    }
    return mean;
  }

  private static double distanceSquared(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += (a[i] - b[i]) * (a[i] - b[i]);
    }
    return sum;
  }
}
