package dev.mislab.estimate.model;

/** Every threshold by which a term or a kind of D is chosen, each with its reason. */
public final class SelectionLimits {
  /** The chance that noise alone passes an F test. A fit makes about ten of them. */
  static final double FALSE_ALARM = 1e-5;

  /** Noise alone passes this squared score in a screen once in about 160 000 tests. */
  public static final double LEAST_SCORE = 12;

  /** The sum of many scores must exceed its mean by this many standard deviations, and by that. */
  public static final double SCORES_TOGETHER = 5;

  /** A longer reach slows every later step, so it must promise this part of the error. */
  public static final double WORTH_WIDENING = 0.02;

  /** Nor is it worth that once the residual is within this ratio of the receiver's noise. */
  public static final double NEAR_THE_NOISE = 1.25;

  /** A term whose score test has this F ratio is in the first fit, which is slow without it. */
  public static final double STRONG_F_RATIO = 3;

  /** Beside a nonlinear term, model error alone gives a linear term up to this F ratio. */
  public static final double F_RATIO_BESIDE_MODEL_ERROR = 2;

  /** Gains taken from a free D are noisier than the F test assumes, so drift needs this ratio. */
  public static final double F_RATIO_OF_DRIFT_IN_FREE_D = 2;

  /** Up to this F ratio, a lack of fit is small enough for the error bars to cover it. */
  public static final double HARMLESS = 1.25;

  /** A calibration has noise of its own, about as large as this run's. */
  public static final double HARMLESS_IN_CALIBRATION = 4;

  /** One pattern in so many is left out: enough to test by, and little to lose from the fit. */
  public static final int HELD_OUT_ONE_IN = 8;

  /** By so many standard errors a term must improve the prediction; chance does once in 740. */
  public static final double TO_TAKE = 3;

  /** A linear term has passed an F test on all the data, so it is kept for this many. */
  public static final double TO_KEEP = 2;

  /** A linear term that only makes up for model error stays far below this F ratio. */
  public static final double F_RATIO_OF_A_PLAIN_TERM = 30;

  /** Phase noise must make the residual across the snapshots this many times that along them. */
  public static final double PHASE_RATIO = 1.2;

  /** The chance that noise does so. No prediction can confirm phases, so it is very small. */
  public static final double PHASE_FALSE_ALARM = 1e-6;

  /** A residual within this ratio of a free D's is as good, since it takes far fewer unknowns. */
  public static final double AS_GOOD_AS_FREE = 1.1;

  /**
   * Beside a nonlinear term, what only a free D explains may be model error up to this part of the
   * path, as found on full-wave data.
   */
  public static final double LAYER_ERROR_DB = -16;

  /** Model error that all antenna pairs share gives an F ratio of up to about this for each. */
  public static final double F_RATIO_PER_PAIR = 4;

  /** If a term lowers the error by this factor, the fit without it was too poor to start from. */
  public static final double POOR_START_RATIO = 0.7;

  /** Two fits whose errors differ by less than this part have found the same minimum. */
  public static final double SAME_MINIMUM = 1e-4;

  /** Of fits that stuck in trials, each escaped within four restarts. */
  public static final int RESTARTS = 6;

  /** The terms of MS1 are the same for all antennas, so this many a side choose them. */
  public static final int ANTENNAS_TO_CHOOSE_BY = 3;

  /** More entries of Y than this make that choice slower but hardly surer. */
  public static final int ENOUGH_ENTRIES = 8_000;

  private SelectionLimits() {}
}
