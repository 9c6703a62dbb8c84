package dev.mislab.model.signal;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/** The timing of each channel in one block, against the timing that fits all channels best. */
final class ChannelLags {
  /** What a delay of 0.4 samples costs of the matched energy. */
  private static final double TOLERATED_TIMING_LOSS = 0.25;

  private static final double FOREIGN_SHARE = 0.4;

  private final PilotFit fit;
  private final Periodogram[] delays;
  private final Periodogram.Peak[] peaks;
  private final double detection;

  /** Behind the common timing, or NaN for a channel that is too weak to tell. */
  private final double[] lagsRad;

  ChannelLags(PilotFit fit) {
    this.fit = fit;
    detection = fit.thresholds().channelPilot();
    delays = new Periodogram[fit.layout().channels()];
    Arrays.setAll(delays, fit.tones()::delays);
    peaks = Arrays.stream(delays).map(Periodogram::peak).toArray(Periodogram.Peak[]::new);
    lagsRad =
        Arrays.stream(peaks)
            .mapToDouble(
                peak -> peak.value() > detection ? peak.angleRad() - fit.delayRad() : Double.NaN)
            .map(rad -> Math.IEEEremainder(rad, 2 * Math.PI))
            .toArray();
  }

  /**
   * Whether a peak is real, and collects much more than the same energy does at the common delay.
   */
  static boolean standsApart(Periodogram.Peak own, double atCommonDelay, double detection) {
    double tolerated = Math.max(Thresholds.ONE_PARAMETER, TOLERATED_TIMING_LOSS * own.value());
    return own.value() > detection && own.value() - atCommonDelay > tolerated;
  }

  boolean standsApart(int channel) {
    return standsApart(peaks[channel], delays[channel].at(fit.delayRad()), detection);
  }

  /** Of the channels that stand apart, the one that loses most by the common timing. */
  Optional<Integer> furthestApart() {
    return IntStream.range(0, peaks.length)
        .filter(this::standsApart)
        .boxed()
        .max(Comparator.comparingDouble(this::loss));
  }

  /** The energy that a channel loses by the common timing, in units of its noise. */
  double loss(int channel) {
    return peaks[channel].value() - delays[channel].at(fit.delayRad());
  }

  PilotFit fit() {
    return fit;
  }

  /** The first channel whose tones are not the pilot's, even with echoes. */
  OptionalInt roughChannel() {
    return IntStream.range(0, peaks.length)
        .filter(c -> !isPlainPilot(c) && !roughness(c).isSmooth())
        .findFirst();
  }

  /** Whether a channel's lag is only that of a chance match with some other signal. */
  boolean holdsNoPilot(int channel) {
    Roughness roughness = roughness(channel);
    return standsApart(channel) && roughness.rough() > FOREIGN_SHARE * roughness.signal();
  }

  /** A quick test that spares nearly every channel the fit of a cubic. */
  private boolean isPlainPilot(int channel) {
    double tones = fit.tones().of(channel).columns();
    double signal = fit.tones().repeatingEnergy(channel) - tones;
    return peaks[channel].value() > (1 - Roughness.LARGEST_SMOOTH_SHARE) * signal;
  }

  private Roughness roughness(int channel) {
    return Roughness.of(fit.tones(), channel, peaks[channel].angleRad());
  }

  /** Each channel's lag behind the common timing. One too weak to tell goes with the median. */
  double[] lagsRad() {
    double median = median(lagsRad);
    return Arrays.stream(lagsRad).map(rad -> Double.isNaN(rad) ? median : rad).toArray();
  }

  /**
   * How many samples each channel is behind the others, or NaN if that cannot be told. The median
   * stands for the others, since a strong channel drags the common timing to itself.
   */
  double[] samplesBehindOthers() {
    long heard = Arrays.stream(lagsRad).filter(Double::isFinite).count();
    double median = median(lagsRad);
    // Of two channels, each is half their difference from the median.
    double scale = heard < 2 ? Double.NaN : fit.layout().samplesOf(heard == 2 ? 2 : 1);
    return Arrays.stream(lagsRad).map(rad -> scale * (rad - median)).toArray();
  }

  /** Adds a channel's energy at each lag to a pool, with a delay that was taken out put back. */
  void addTo(Periodogram pool, int channel, double takenOutRad) {
    pool.addFrom(delays[channel], fit.delayRad() - takenOutRad);
  }

  static double median(double[] values) {
    double[] known = Arrays.stream(values).filter(Double::isFinite).toArray();
    return known.length == 0 ? 0 : StatUtils.percentile(known, 50);
  }
}
