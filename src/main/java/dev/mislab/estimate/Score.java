package dev.mislab.estimate;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;

/** Compares an estimate with a simulator's truth. No estimator uses it. */
public final class Score {
  private Score() {}

  /** The normalised squared error, with no alignment. */
  public static double nmseDb(ComplexMatrix estimate, ComplexMatrix truth) {
    return Decibels.of(estimate.distanceSquared(truth) / truth.energy());
  }
}
