package dev.mislab.estimate;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;

/** Compares an estimate with a simulator's truth. No estimator uses it. */
public final class Score {
  private Score() {}

  /** The normalised squared error, with no alignment. */
  public static double nmseDb(ComplexMatrix estimate, ComplexMatrix truth) {
    return Decibels.of(estimate.distanceSquared(truth) / truth.energy());
  }

  /** The same after the one complex gain, common to all entries, that makes it least. */
  public static double nmseUpToGainDb(ComplexMatrix estimate, ComplexMatrix truth) {
    double energy = estimate.energy();
    Complex gain = energy > 0 ? Products.inner(estimate, truth).times(1 / energy) : Complex.ONE;
    return nmseDb(
        ComplexMatrix.of(
            estimate.rows(), estimate.columns(), (i, j) -> estimate.get(i, j).times(gain)),
        truth);
  }
}
