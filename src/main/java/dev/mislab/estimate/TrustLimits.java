package dev.mislab.estimate;

/** The thresholds by which an estimate is judged, wherever it is shown or used. */
public final class TrustLimits {
  /** A residual this far above the receiver's own noise figure is not noise. */
  static final double EXCESS_RESIDUAL_DB = 1.5;

  /** Fitted coupling is never exact, so beside it a residual this far above the noise counts. */
  static final double EXCESS_WHEN_COUPLED_DB = 0.2;

  /** Model error above this part of the surface's path makes an estimate unsound. */
  static final double WORST_MODEL_ERROR_DB = -12;

  /** The part of model error that stays in the cascade, as found on full-wave data. */
  static final double MODEL_BIAS = 0.01;

  /** Above this expected NMSE the estimate is mostly noise, and first-order error bars fail. */
  static final double WORST_NMSE_DB = -6;

  /**
   * A wrong C can claim an NMSE down to about this, if nothing else tests it: -9 dB with locked
   * radios, and -13 dB with a free phase for each snapshot.
   */
  public static final double WRONG_PATTERNS_NMSE_DB = -15;

  /** Fewer degrees of freedom than this say too little of the noise. */
  static final int LEAST_FREEDOM = 8;

  /** With more than this part of the snapshots left out, the rest may be the odd ones. */
  static final double MOST_OMITTED = 1 / 3.0;

  /** A band error this far from the claimed error adds 1.5 dB to it. */
  public static final double BAND_ERROR_DB = -4;

  /** A steered gain may miss its prediction by this, which is well above the noise of a trial. */
  public static final double STEERING_MISS_DB = 1;

  private TrustLimits() {}

  /** One position cannot tell MS2's response from the channel under it. */
  public static boolean worthFitting(int positions) {
    return positions >= 2;
  }
}
