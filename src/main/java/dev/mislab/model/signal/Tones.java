package dev.mislab.model.signal;

import static dev.mislab.model.Pilots.TONES_PER_ANTENNA;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Pilots;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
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

  /** Looks for each tone {@code shiftBins} above its place. */
  Tones(Spectra spectra, int shiftBins) {
    this(spectra, shiftBins, new double[spectra.channels()]);
  }

  /** Also takes out a delay of each channel's own, in radians of the frame. */
  Tones(Spectra spectra, int shiftBins, double[] channelDelaysRad) {
    layout = spectra.layout();
    bins = new int[layout.tx()][TONES_PER_ANTENNA];
    for (int t = 0; t < bins.length; t++) {
      int antenna = t;
      Arrays.setAll(bins[t], tone -> layout.pilots().bin(antenna, tone));
    }
    channels = new ComplexMatrix[spectra.channels()];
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
  static ComplexMatrix delayTurns(Pilots pilots, double delayRad) {
    return ComplexMatrix.of(
        1,
        pilots.tx() * TONES_PER_ANTENNA,
        (row, i) ->
            Complex.polar(1, pilots.bin(i / TONES_PER_ANTENNA, i % TONES_PER_ANTENNA) * delayRad));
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

  /** A channel's tones as the mean over all frames, in one row. */
  ComplexMatrix meanFrame(int channel) {
    return meanOf(channels[channel], 0, layout.totalFrames());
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

  /** The energy that matched filters over some frames of a channel collect at each delay. */
  Periodogram delays(int channel, int fromFrame, int toFrame) {
    Periodogram delays = emptyDelays();
    ComplexMatrix mean = meanOf(channels[channel], fromFrame, toFrame);
    double weight = (toFrame - fromFrame) / (TONES_PER_ANTENNA * noise[channel]);
    for (int t = 0; t < bins.length; t++) {
      delays.addSparse(bins[t], mean.re(0), mean.im(0), t * TONES_PER_ANTENNA, weight);
    }
    return delays;
  }

  /** The same for all channels together. */
  Periodogram delays(int fromFrame, int toFrame) {
    Periodogram delays = emptyDelays();
    for (int channel = 0; channel < channels.length; channel++) {
      delays.add(delays(channel, fromFrame, toFrame));
    }
    return delays;
  }

  /** The matched filters' outputs at a delay, in radians of the frame. */
  FrameGains match(double delayRad) {
    ComplexMatrix filter =
        ComplexMatrix.of(
            bins.length,
            TONES_PER_ANTENNA,
            (t, tone) -> Complex.polar(1.0 / TONES_PER_ANTENNA, bins[t][tone] * delayRad));
    return new FrameGains(
        Arrays.stream(channels)
            .map(
                tones ->
                    ComplexMatrix.of(
                        tones.rows(), bins.length, (f, t) -> apply(filter, tones, f, t)))
            .toArray(ComplexMatrix[]::new));
  }

  private static Complex apply(ComplexMatrix filter, ComplexMatrix tones, int frame, int t) {
    double[] filterRe = filter.re(t);
    double[] filterIm = filter.im(t);
    double[] re = tones.re(frame);
    double[] im = tones.im(frame);
    double sumRe = 0;
    double sumIm = 0;
    for (int tone = 0, i = t * TONES_PER_ANTENNA; tone < TONES_PER_ANTENNA; tone++, i++) {
      sumRe += re[i] * filterRe[tone] - im[i] * filterIm[tone];
      sumIm += re[i] * filterIm[tone] + im[i] * filterRe[tone];
    }
    return new Complex(sumRe, sumIm);
  }

  private Periodogram emptyDelays() {
    return new Periodogram(layout.pilots().frameSamples());
  }

  private ComplexMatrix divideByPilots(
      Spectra spectra, int channel, int shiftBins, double delayRad) {
    Pilots pilots = layout.pilots();
    int length = pilots.frameSamples();
    ComplexMatrix tones = new ComplexMatrix(layout.totalFrames(), bins.length * TONES_PER_ANTENNA);
    for (int column = 0; column < tones.columns(); column++) {
      int t = column / TONES_PER_ANTENNA;
      int tone = column % TONES_PER_ANTENNA;
      int bin = Math.floorMod(bins[t][tone] + shiftBins, length);
      Complex inverse =
          Complex.polar(1, bins[t][tone] * delayRad)
              .dividedBy(pilots.symbol(t, tone).times(length));
      for (int frame = 0; frame < tones.rows(); frame++) {
        double re = spectra.re(channel, frame)[bin];
        double im = spectra.im(channel, frame)[bin];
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

  private static ComplexMatrix meanOf(ComplexMatrix frames, int fromFrame, int toFrame) {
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

  /**
   * The channel from each transmit antenna to each receive channel, as each frame shows it.
   *
   * @param channels for each channel, a row a frame and a column a transmit antenna
   */
  record FrameGains(ComplexMatrix[] channels) {
    Complex get(int channel, int frame, int t) {
      return channels[channel].get(frame, t);
    }

    /** The channels x tx mean over some frames. */
    ComplexMatrix mean(int fromFrame, int toFrame) {
      ComplexMatrix[] means =
          Arrays.stream(channels)
              .map(frames -> meanOf(frames, fromFrame, toFrame))
              .toArray(ComplexMatrix[]::new);
      return ComplexMatrix.of(
          means.length, channels[0].columns(), (channel, t) -> means[channel].get(0, t));
    }

    ComplexMatrix mean() {
      return mean(0, channels[0].rows());
    }

    /** The energy collected if each frame is turned by an angle more than the one before. */
    Periodogram rotations(IntToDoubleFunction frameNoise) {
      int frames = channels[0].rows();
      Periodogram rotations = new Periodogram(frames);
      for (int channel = 0; channel < channels.length; channel++) {
        double weight = 1 / (frames * frameNoise.applyAsDouble(channel));
        for (int t = 0; t < channels[channel].columns(); t++) {
          rotations.addColumn(channels[channel], t, weight);
        }
      }
      return rotations;
    }
  }
}
