package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Pilots;
import java.util.Arrays;
import org.apache.commons.math3.stat.StatUtils;

/**
 * One channel's tones and their noise, without two things that are not noise in Y: frames that a
 * burst hit, and the steady turning of each tone when the two radios' sample clocks differ.
 *
 * @param mean one row: the tones as the mean of the frames that were kept
 * @param meanNoise the noise variance of a tone of that mean
 * @param entryNoise the noise variance of an entry of Y
 * @param kept the frames in that mean
 */
record SteadyTones(ComplexMatrix mean, double meanNoise, double entryNoise, int[] kept) {
  /** A strong burst hides a weaker one until it is left out. */
  private static final int MOST_PASSES = 4;

  /**
   * The tones as constants or as straight lines in time, and each frame's energy about them.
   *
   * @param fitted the deviations of the frames that were fitted, in rising order
   * @param noiseShare the noise variance of the mean over that of one frame
   */
  private record Trend(
      ComplexMatrix mean,
      double[] deviations,
      double[] fitted,
      double slopeEnergy,
      double noiseShare) {}

  /** From those of the candidate frames that no burst hit. */
  static SteadyTones of(PilotFit fit, int channel, int[] candidates) {
    CaptureLayout layout = fit.layout();
    double burstRatio = fit.thresholds().channelFrameRatio();
    ComplexMatrix frames = fit.tones().of(channel);
    int[] kept = candidates;
    for (int pass = 1; ; pass++) {
      Trend sloped = trend(frames, kept, true);
      double frameEnergy = StatUtils.sum(sloped.fitted()) / (kept.length - 2);
      boolean turns = sloped.slopeEnergy() > burstRatio * frameEnergy;
      Trend trend = turns ? sloped : trend(frames, kept, false);
      double[] deviations = trend.deviations();
      double limit = burstRatio * trend.fitted()[kept.length / 2];
      int[] quiet = Arrays.stream(kept).filter(f -> deviations[f] <= limit).toArray();
      if (quiet.length == kept.length || pass == MOST_PASSES || 2 * quiet.length <= frames.rows()) {
        double freedom = (kept.length - (turns ? 2.0 : 1.0)) * frames.columns();
        double noise =
            Math.max(Tones.roundingNoise(trend.mean()), StatUtils.sum(trend.fitted()) / freedom);
        double meanNoise = noise * trend.noiseShare();
        double entryNoise =
            layout.averagesSyncFrames()
                ? meanNoise / Pilots.TONES_PER_ANTENNA
                : innerNoise(layout, deviations, limit, noise);
        return new SteadyTones(trend.mean(), meanNoise, entryNoise, kept);
      }
      kept = quiet;
    }
  }

  /** These tones with a delay taken out, by the factors of {@link Tones#delayTurns}. */
  SteadyTones undelayed(ComplexMatrix turns) {
    return new SteadyTones(Products.elementwise(mean, turns), meanNoise, entryNoise, kept);
  }

  Complex tone(int t, int tone) {
    return mean.get(0, t * Pilots.TONES_PER_ANTENNA + tone);
  }

  /** The matched filter's output for transmit antenna t, once the tones are {@link #undelayed}. */
  Complex gain(int t) {
    int count = Pilots.TONES_PER_ANTENNA;
    return new Complex(
            StatUtils.sum(mean.re(0), t * count, count),
            StatUtils.sum(mean.im(0), t * count, count))
        .times(1.0 / count);
  }

  /** The noise variance of {@link #gain}. */
  double gainNoise() {
    return meanNoise / Pilots.TONES_PER_ANTENNA;
  }

  /** When only the inner frames enter Y, a burst in them is in Y, so there it does count. */
  private static double innerNoise(
      CaptureLayout layout, double[] deviations, double limit, double toneNoise) {
    int tones = Pilots.TONES_PER_ANTENNA * layout.tx();
    double sum = 0;
    for (int f = layout.syncFrames(); f < layout.syncFrames() + layout.frames(); f++) {
      sum += deviations[f] > limit ? Math.max(toneNoise, deviations[f] / tones) : toneNoise;
    }
    return sum / layout.frames() / layout.frames() / Pilots.TONES_PER_ANTENNA;
  }

  private static Trend trend(ComplexMatrix frames, int[] kept, boolean sloped) {
    double total = 0;
    double squares = 0;
    for (int f : kept) {
      total += f;
      squares += (double) f * f;
    }
    double middle = total / kept.length;
    double spread = squares - total * middle;
    ComplexMatrix mean = new ComplexMatrix(1, frames.columns());
    ComplexMatrix slope = new ComplexMatrix(1, frames.columns());
    for (int f : kept) {
      Products.addRow(mean, 0, new Complex(1.0 / kept.length, 0), frames, f);
      if (sloped) {
        Products.addRow(slope, 0, new Complex((f - middle) / spread, 0), frames, f);
      }
    }
    double[] deviations = new double[frames.rows()];
    Arrays.setAll(
        deviations,
        f ->
            deviation(frames.re(f), mean.re(0), slope.re(0), f - middle)
                + deviation(frames.im(f), mean.im(0), slope.im(0), f - middle));
    // Y belongs to the middle of the block, which the kept frames need not surround evenly.
    double shift = sloped ? (frames.rows() - 1) / 2.0 - middle : 0;
    Products.addRow(mean, 0, new Complex(shift, 0), slope, 0);
    double[] fitted = Arrays.stream(kept).mapToDouble(f -> deviations[f]).toArray();
    Arrays.sort(fitted);
    return new Trend(
        mean,
        deviations,
        fitted,
        slope.energy() * spread,
        1.0 / kept.length + shift * shift / spread);
  }

  private static double deviation(double[] values, double[] mean, double[] slope, double time) {
    double sum = 0;
    for (int i = 0; i < values.length; i++) {
      double difference = values[i] - mean[i] - time * slope[i];
      sum += difference * difference;
    }
    return sum;
  }
}
