package dev.mislab.campaign;

import dev.mislab.math.ComplexMatrix;
import org.apache.commons.math3.distribution.GammaDistribution;

/** Tells whether two snapshots show the same channel, given their noise. */
final class Likeness {
  private static final double CONFIDENCE = 1 - 1e-6;

  /** The noise variances are themselves estimates. */
  private static final double NOISE_SLACK = 1.3;

  /** At high SNR two snapshots of one channel still differ, by phase noise and gain ripple. */
  private static final double REPEATABILITY = 1e-3;

  private final double noiseQuantile;

  /** For snapshots of so many entries. */
  Likeness(int entries) {
    noiseQuantile =
        new GammaDistribution(null, entries, 1).inverseCumulativeProbability(CONFIDENCE);
  }

  /** The noise variance is that of an entry of the difference. */
  boolean same(ComplexMatrix a, ComplexMatrix b, double noiseVariance) {
    return a.distanceSquared(b)
        <= NOISE_SLACK * noiseQuantile * noiseVariance + REPEATABILITY * a.energy();
  }

  /** Whether a shot is a thousand times likelier to show the channel of one than of another. */
  boolean leansTo(Shot shot, Shot one, Shot another) {
    ComplexMatrix y = shot.snapshot().y();
    double nearer =
        y.distanceSquared(another.snapshot().y()) - y.distanceSquared(one.snapshot().y());
    return nearer > Math.log(1000) * 2 * shot.snapshot().noiseVariance();
  }

  boolean same(Shot a, Shot b) {
    return same(
        a.snapshot().y(),
        b.snapshot().y(),
        a.snapshot().noiseVariance() + b.snapshot().noiseVariance());
  }
}
