package dev.mislab.estimate.joint;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;

/**
 * The two faces of MS1, between which a wave bounces, passing the phase shifters P each way.
 *
 * @param near the face that the wave enters by
 * @param far the face that it leaves by
 */
public record Reflections(Stencil near, Stencil far) {
  private static final int MOST_BOUNCES = 60;
  private static final double RUNAWAY = 100;

  /** The same surface, as a wave from the receiver's side meets it. */
  Reflections reversed() {
    return new Reflections(far.transpose(), near.transpose());
  }

  /**
   * Solves w = source + near P far P w. It is NaN if the bounces grow, as no passive ones do.
   *
   * @param negligible a bounce with less than this part of the source's energy ends the sum
   */
  ComplexMatrix incident(ComplexMatrix c, ComplexMatrix source, double negligible) {
    ComplexMatrix sum = source;
    ComplexMatrix bounce = source;
    double least = negligible * source.energy();
    for (int count = 0; count < MOST_BOUNCES; count++) {
      bounce = near.times(Products.elementwise(c, far.times(Products.elementwise(c, bounce))));
      sum = Products.plus(sum, 1, bounce);
      if (bounce.energy() <= least) {
        return sum;
      }
      if (!(bounce.energy() < RUNAWAY * source.energy())) {
        break;
      }
    }
    return Products.plus(sum, Double.NaN, sum);
  }
}
