package dev.mislab.model.signal;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.model.signal.SignalException.Kind;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;
import org.jspecify.annotations.Nullable;

/**
 * Judges the channels' timing across patterns. One block cannot: with echoes, a pattern that fades
 * an antenna gives it a large apparent delay. A lag has three possible causes, which differ in when
 * it shows.
 *
 * <ul>
 *   <li>Under every pattern from the start: a fixed delay. It is measured and taken out.
 *   <li>Under one pattern, each time that it is measured: echoes. The block is kept.
 *   <li>In one block only, or under every pattern from some moment on: the channel has slipped.
 * </ul>
 */
final class ChannelAlignment {
  /** The fixed delays are measured over this many blocks, and then stand. */
  private static final int MEASURED_BLOCKS = 256;

  /** After this many, a block with a lag is more likely a slip than news of a fixed delay. */
  private static final int FIRST_BLOCKS = 8;

  /** A pattern that is among this many latest ones tells nothing new. */
  private static final int RECENT_PATTERNS = 4;

  /** A repeat shows the same lag if it loses at least this share of what the first block lost. */
  private static final double REPEATED_LOSS = 0.25;

  private static final double REPEATED_LAG_TOLERANCE = 0.2;

  /** A fixed delay of this many samples is more than most cables explain. */
  private static final double REMARKABLE_SAMPLES = 0.85;

  private record SuspectedLag(int channel, double loss, double samplesBehind, long pattern) {}

  private final CaptureLayout layout;

  private final Periodogram[] pools;
  private final double[] delaysRad;
  private final SlipDetector[] slips;
  private final Deque<Long> recent = new ArrayDeque<>();
  private int blocks;
  private @Nullable SuspectedLag suspected;

  ChannelAlignment(CaptureLayout layout) {
    this.layout = layout;

    pools = new Periodogram[layout.channels()];
    Arrays.setAll(pools, channel -> new Periodogram(layout.pilots().frameSamples()));
    delaysRad = new double[pools.length];
    slips = new SlipDetector[pools.length];
    Arrays.setAll(slips, channel -> new SlipDetector());
  }

  /** Each channel's fixed delay in radians of the frame; 0 until the blocks prove one. */
  double[] delaysRad() {
    return delaysRad.clone();
  }

  /** The same in samples, behind the median channel, or behind the earlier of two. */
  double[] delaysSamples() {
    double origin =
        delaysRad.length == 2 ? StatUtils.min(delaysRad) : ChannelLags.median(delaysRad);

    return Arrays.stream(delaysRad).map(rad -> layout.samplesOf(rad - origin)).toArray();
  }

  /** Whether a repeat has the suspected lag. If not, that lag is forgotten. */
  boolean confirmsSuspectedLag(ChannelLags lags, long pattern) {
    if (!repeatsSuspectedLag(lags, pattern)) {
      suspected = null;
    }
    return suspected != null;
  }

  private boolean repeatsSuspectedLag(ChannelLags lags, long pattern) {
    if (suspected == null || suspected.pattern() != pattern) {
      return false;
    }
    double ratio = lags.samplesBehindOthers()[suspected.channel()] / suspected.samplesBehind();
    // The loss alone would not do: the common timing may side with either of two like channels.
    boolean sameLag = Math.abs(ratio - 1) < REPEATED_LAG_TOLERANCE;
    boolean opposite = ratio < 0;
    return sameLag
        || (!opposite && lags.loss(suspected.channel()) > REPEATED_LOSS * suspected.loss());
  }

  /** Refuses a lag that has lasted through many patterns, and one that no repeat has shown yet. */
  void requireAligned(ChannelLags lags, long pattern) {
    boolean repeated = repeatsSuspectedLag(lags, pattern);
    suspected = null;
    double[] behind = lags.samplesBehindOthers();
    int[] slipped =
        IntStream.range(0, slips.length).filter(c -> slips[c].provenBy(behind[c])).toArray();
    if (slipped.length > 0 && !recent.contains(pattern)) {
      int channel = furthest(behind, slipped);
      throw misaligned(
          Kind.MISALIGNED_CHANNEL,
          channel,
          slips[channel].meanLag(behind[channel]),
          " under one pattern after another, and was not before");
    }
    Optional<Integer> apart = lags.furthestApart();
    if (apart.isPresent() && !repeated) {
      suspected =
          new SuspectedLag(apart.get(), lags.loss(apart.get()), behind[apart.get()], pattern);
      int[] heard =
          IntStream.range(0, slips.length).filter(c -> !Double.isNaN(behind[c])).toArray();
      int channel = heard.length == 0 ? apart.get() : furthest(behind, heard);
      double samples =
          heard.length == 0 ? layout.samplesOf(lags.lagsRad()[channel]) : behind[channel];
      throw misaligned(Kind.UNCONFIRMED_LAG, channel, samples, " in one block");
    }
  }

  /** Learns from an accepted block, whose lags were found with {@link #delaysRad} taken out. */
  void add(ChannelLags lags, long pattern) {
    if (slips.length == 1 || recent.contains(pattern)) {
      return;
    }
    recent.addFirst(pattern);
    if (recent.size() > RECENT_PATTERNS) {
      recent.removeLast();
    }
    if (blocks > 0) {
      double[] behind = lags.samplesBehindOthers();
      for (int channel = 0; channel < slips.length; channel++) {
        slips[channel].add(behind[channel]);
      }
    }
    if (blocks < FIRST_BLOCKS || (blocks < MEASURED_BLOCKS && lags.furthestApart().isEmpty())) {
      blocks++;
      measureDelays(lags);
    }
  }

  List<Finding> findings() {
    double[] samples = delaysSamples();
    return IntStream.range(0, samples.length)
        .filter(c -> blocks >= FIRST_BLOCKS && Math.abs(samples[c]) > REMARKABLE_SAMPLES)
        .mapToObj(
            c ->
                Text.format(
                    "channel %d is %s under every pattern. That is allowed for; if cables or the length of"
                        + " the path do not explain it, start all channels at one time from one clock",
                    c + 1, place(samples[c])))
        .map(message -> Finding.warning("channel_delay", message))
        .toList();
  }

  private void measureDelays(ChannelLags lags) {
    for (int channel = 0; channel < pools.length; channel++) {
      lags.addTo(pools[channel], channel, delaysRad[channel]);
      Periodogram.Peak peak = pools[channel].peak();
      // The pool is tested again and again, and each block adds noise to it.
      boolean heard =
          peak.value() > lags.fit().thresholds().channelPilot() + 2.0 * blocks * layout.tx();
      boolean moved = peak.value() - pools[channel].at(0) > 2 * Thresholds.ONE_PARAMETER;
      delaysRad[channel] = heard && moved ? peak.angleRad() : 0;
    }
  }

  /** Two channels are equally far from each other, and then the later one is named. */
  private static int furthest(double[] behind, int[] channels) {
    return Arrays.stream(channels)
        .boxed()
        .max(Comparator.comparingDouble(c -> Math.abs(behind[c]) + (behind[c] > 0 ? 1e-6 : 0)))
        .orElseThrow();
  }

  private static SignalException misaligned(Kind kind, int channel, double samples, String when) {
    return new SignalException(
        kind,
        "channel %d is misaligned: it is %s%s; start all channels at one time from one clock, and"
            + " if one loses samples, lower the sample rate",
        channel + 1,
        place(samples),
        when);
  }

  private static String place(double samples) {
    return Text.format(
        "%.1f samples %s the others", Math.abs(samples), samples > 0 ? "behind" : "ahead of");
  }

  /**
   * A two-sided CUSUM test for a lasting step in one channel's lag, from pattern to pattern. The
   * more the lag scatters, as it does with echoes, the more patterns it takes. A lag of NaN is
   * ignored.
   */
  private static final class SlipDetector {
    /** Half the step that is looked for, in samples. */
    private static final double ALLOWANCE = 0.5;

    /** A deep fade can give any lag, so none counts for more than this. */
    private static final double LARGEST_LAG = 1.25;

    /** More than two patterns can add up to. */
    private static final double LEAST_LIMIT = 1.6;

    /** Scatter of variance v passes a limit of this times v about once in exp(this) patterns. */
    private static final double LIMIT_PER_VARIANCE = 22;

    /** The scatter that is assumed before any is seen, as a sum of squares. */
    private static final double PRIOR_SQUARES = 0.5;

    /**
     * The cumulative sum (CUSUM) for a step in one direction, and the lags since it began to grow.
     */
    private record Side(int sign, double excess, double lagSum, int patterns) {
      Side with(double lag) {
        double next = excess + Math.min(LARGEST_LAG, sign * lag) - ALLOWANCE;
        return next > 0
            ? new Side(sign, next, lagSum + lag, patterns + 1)
            : new Side(sign, 0, 0, 0);
      }
    }

    private Side late = new Side(1, 0, 0, 0);
    private Side early = new Side(-1, 0, 0, 0);
    private double previous;
    private double squares = PRIOR_SQUARES;
    private int count = 1;

    /** Whether one more pattern with this lag would prove a step. */
    boolean provenBy(double lag) {
      return Math.abs(lag) > ALLOWANCE
          && sideWith(lag).excess() > LEAST_LIMIT + LIMIT_PER_VARIANCE * squares / count;
    }

    /** The size of the step that this lag proves. */
    double meanLag(double lag) {
      Side side = sideWith(lag);
      return side.lagSum() / side.patterns();
    }

    void add(double lag) {
      if (!Double.isNaN(lag)) {
        late = late.with(lag);
        early = early.with(lag);
        // Differences of neighbours measure the scatter without being swollen by a step.
        double limited = Math.max(-LARGEST_LAG, Math.min(LARGEST_LAG, lag));
        squares += (limited - previous) * (limited - previous) / 2;
        previous = limited;
        count++;
      }
    }

    private Side sideWith(double lag) {
      return (lag > 0 ? late : early).with(lag);
    }
  }
}
