package dev.mislab.estimate;

import dev.mislab.base.Text;
import dev.mislab.estimate.model.Nuisance;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Decibels;
import dev.mislab.model.CheckSnapshots;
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
    double stated = hidden ? Math.max(0, excess) + 2 * checks.standardError() : excess;
    return new PredictionError(
        Decibels.of(Math.max(stated / checks.signal(), Math.ulp(1.0))), hidden);
  }

  /** That of a model at its one position, with no phase for each snapshot. */
  public static PredictionError of(CheckSnapshots checks, StoredModel model, double noiseVariance) {
    return of(
        CheckErrors.of(checks, model, Nuisance.NONE, new int[1], false),
        OptionalDouble.of(noiseVariance));
  }

  @Override
  public String toString() {
    return Text.format(isUpperLimit ? "below %.1f dB" : "%.1f dB", db);
  }
}
