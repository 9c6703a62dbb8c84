package dev.mislab.estimate;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;

/** Compares an estimate with a simulator's truth. No estimator uses it. */
public final class Score {
  private Score() {}

  /**
   * The normalised squared error but for one common phase, which free-running radios cannot
   * measure.
   */
  public static double nmseDbAtAnyPhase(ComplexMatrix estimate, ComplexMatrix truth) {
    double error =
        estimate.energy() + truth.energy() - 2 * Products.inner(estimate, truth).magnitude();
    return Decibels.of(Math.max(0, error) / truth.energy());
  }

  /** The normalised squared error, with no alignment. */
  public static double nmseDb(ComplexMatrix estimate, ComplexMatrix truth) {
    return Decibels.of(estimate.distanceSquared(truth) / truth.energy());
  }
}
