package dev.mislab.estimate;

import dev.mislab.base.Text;
import dev.mislab.math.Decibels;
import java.util.OptionalDouble;

/**
 * The squared error in predicting patterns that the fit never saw, less the noise, over the power
 * of the surface's path.
 *
 * @param isUpperLimit whether noise hides the error, which is then no larger than this
 */
public record PredictionError(double db, boolean isUpperLimit) {
  /** The error is stated once it is this many standard errors above the noise. */
  private static final double VISIBLE = 3;

  /** {@code noiseVariance} is empty if the noise cannot be told from model error. */
  static PredictionError of(CheckErrors checks, OptionalDouble noiseVariance) {
    double excess = checks.error() - noiseVariance.orElse(0);
    boolean hidden = noiseVariance.isEmpty() || excess < VISIBLE * checks.standardError();
    return stated(excess, checks.standardError(), checks.signal(), hidden);
  }

  /** From the power by which the error exceeds the noise, its standard error, and the path's. */
  public static PredictionError of(double excess, double standardError, double signal) {
    return stated(excess, standardError, signal, excess < VISIBLE * standardError);
  }

  private static PredictionError stated(
      double excess, double standardError, double signal, boolean hidden) {
    double stated = hidden ? Math.max(0, excess) + 2 * standardError : excess;
    return new PredictionError(Decibels.of(Math.max(stated / signal, Math.ulp(1.0))), hidden);
  }

  @Override
  public String toString() {
    return Text.format(isUpperLimit ? "below %.1f dB" : "%.1f dB", db);
  }
}
