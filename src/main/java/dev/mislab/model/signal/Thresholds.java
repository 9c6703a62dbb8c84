package dev.mislab.model.signal;

import dev.mislab.model.Pilots;
import org.apache.commons.math3.analysis.solvers.BrentSolver;
import org.apache.commons.math3.distribution.FDistribution;

/**
 * Energies, in units of the estimated noise, that noise alone is too unlikely to reach.
 *
 * @param pilot at the best of all delays
 * @param pilotAtAnyOffset at the best of all delays and carrier offsets
 * @param pilotAtKnownDelay at one delay
 * @param channelPilot at the best of all delays, in one channel
 * @param halfPilot at the best of all delays, in half a block
 * @param unexplained in all that repeats with the frame and is not the pilot
 * @param usualUnexplained the mean of that energy
 * @param step in one complex difference
 * @param edge in the differences of all entries, at the best of all splits of a block
 * @param frameRatio the noise energy of one frame over its usual value
 * @param channelFrameRatio the same in one channel, over the median of its frames
 */
record Thresholds(
    double pilot,
    double pilotAtAnyOffset,
    double pilotAtKnownDelay,
    double channelPilot,
    double halfPilot,
    double unexplained,
    double usualUnexplained,
    double step,
    double edge,
    double frameRatio,
    double channelFrameRatio) {

  /** The gain from fitting one more real number: half a chi-square, exceeded once in 10^8. */
  static final double ONE_PARAMETER = 16;

  private static final double FALSE_PILOT = 1e-6;
  private static final double FALSE_PILOT_AT_KNOWN_DELAY = 1e-3;
  private static final double FALSE_REFUSAL = 1e-8;

  /**
   * Leaving frames out needs less proof than a refusal. But if noise made the step, the frames that
   * stay hold half of it, and the snapshot becomes an outlier. Few campaigns may have one.
   */
  private static final double FALSE_TRIM = 1e-6;

  private static final double RELATIVE_ACCURACY = 1e-6;
  private static final int MOST_EVALUATIONS = 10_000;

  static Thresholds of(CaptureLayout layout) {
    double delays = layout.pilots().frameSamples();
    int entries = layout.channels() * layout.tx();
    int tones = entries * Pilots.TONES_PER_ANTENNA;
    int channelTones = layout.tx() * Pilots.TONES_PER_ANTENNA;
    double own = Tones.noiseFreedom(layout);
    double pooled = own * layout.channels();
    // Dividing by an estimate of the noise raises the mean by this factor.
    double bias = own / (own - 1);
    return new Thresholds(
        bias * energy(entries, pooled, FALSE_PILOT / delays),
        bias * energy(entries, pooled, FALSE_PILOT / delays / layout.samples()),
        bias * energy(entries, pooled, FALSE_PILOT_AT_KNOWN_DELAY),
        energy(layout.tx(), own, FALSE_REFUSAL / delays),
        bias * energy(entries, pooled, FALSE_REFUSAL / delays),
        bias * energy(tones - entries, pooled, FALSE_REFUSAL),
        bias * (tones - entries),
        energy(1, own, FALSE_REFUSAL / layout.totalFrames()),
        bias * energy(entries, pooled, FALSE_TRIM / layout.totalFrames()),
        energy(tones, tones, FALSE_REFUSAL) / tones,
        energy(channelTones, own / 3, FALSE_REFUSAL) / channelTones);
  }

  /** The energy that so many complex noise values exceed with a given chance. */
  private static double energy(int values, double noiseFreedom, double chance) {
    // The lower tail of the reciprocal keeps its precision where 1 - chance would not.
    FDistribution reciprocal = new FDistribution(null, 2 * noiseFreedom, 2.0 * values);
    BrentSolver solver = new BrentSolver(RELATIVE_ACCURACY, Double.MIN_NORMAL, 0);
    return values
        / solver.solve(MOST_EVALUATIONS, x -> reciprocal.cumulativeProbability(x) - chance, 0, 1);
  }
}
