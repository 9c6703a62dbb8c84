package dev.mislab.model.signal;

/**
 * A two-sided CUSUM test for a lasting step in one channel's lag, from pattern to pattern. The more
 * the lag scatters, as it does with echoes, the more patterns it takes. A lag of NaN is ignored.
 */
final class SlipDetector {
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
      return next > 0 ? new Side(sign, next, lagSum + lag, patterns + 1) : new Side(sign, 0, 0, 0);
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
