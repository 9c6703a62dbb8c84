package dev.mislab.campaign.instrument;

import dev.mislab.campaign.plan.GainShape;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.signal.Snapshot;
import org.apache.commons.math3.distribution.GammaDistribution;

/**
 * Tells whether two snapshots show the same channel, given their noise. Those of free-running
 * radios are first turned onto each other.
 */
public final class ChiSquare {
  private static final double CONFIDENCE = 1 - 1e-6;

  /** The noise variances are themselves estimates. */
  private static final double NOISE_SLACK = 1.3;

  /** At high SNR two snapshots of one channel still differ, by phase noise and gain ripple. */
  private static final double REPEATABILITY = 1e-3;

  /** A reader's noise is measured from repeats, so only its growth with the signal is left. */
  private static final double READER_REPEATABILITY = 1e-5;

  /** An upper limit on the oscillators' phase jitter between two snapshots. */
  private static final double LARGEST_JITTER_RAD = Math.toRadians(30);

  private final GammaDistribution distribution;
  private final double noiseQuantile;
  private final double repeatability;

  /** {@code entries} is the number of complex values compared; a fitted phase takes half of one. */
  public ChiSquare(double entries) {
    this(entries, REPEATABILITY);
  }

  private ChiSquare(double entries, double repeatability) {
    this.repeatability = repeatability;
    distribution = new GammaDistribution(null, entries, 1);
    noiseQuantile = distribution.inverseCumulativeProbability(CONFIDENCE);
  }

  /** For readings that follow each other closely. */
  static ChiSquare forReader(GainShape shape) {
    return new ChiSquare(shape.entries(), READER_REPEATABILITY);
  }

  /** The number of complex values that it compares. */
  double entries() {
    return distribution.getShape();
  }

  ChiSquare forEntries(int entries) {
    return new ChiSquare(entries, repeatability);
  }

  /**
   * Whether noise explains a squared distance. The variance is that of an entry of the difference.
   */
  public boolean within(double distanceSquared, double energy, double noiseVariance) {
    return distanceSquared <= limit(energy, noiseVariance);
  }

  /** The chance that a random channel, at this mean squared distance, passes for the sounding's. */
  private double chanceOfSame(Sounding sounding, double meanDistanceSquared) {
    double limit = limit(sounding.snapshot().y().energy(), 2 * sounding.snapshot().noiseVariance());
    double shape = distribution.getShape() - (sounding.commonPhase() ? 0 : 0.5);
    return new GammaDistribution(null, shape, 1)
        .cumulativeProbability(shape * limit / meanDistanceSquared);
  }

  double limit(double energy, double noiseVariance) {
    return NOISE_SLACK * noiseQuantile * noiseVariance + repeatability * energy;
  }

  /** Whether the likelihood ratio favours {@code one} over {@code another} by 1000 or more. */
  boolean leansTo(Sounding sounding, Sounding one, Sounding another) {
    double nearer = distanceSquared(sounding, another) - distanceSquared(sounding, one);
    return nearer > Math.log(1000) * 2 * sounding.snapshot().noiseVariance();
  }

  /** Whether a new snapshot shows the channel of a stored one. */
  public boolean same(ComplexMatrix y, double noiseVariance, Snapshot now, boolean commonPhase) {
    return same(y, noiseVariance, now, commonPhase ? 0 : Math.PI);
  }

  boolean same(Sounding a, Sounding b) {
    return same(a, b, 0);
  }

  /** Strong leakage makes a little phase jitter look like a change of pattern; this allows it. */
  boolean sameButForJitter(Sounding a, Sounding b) {
    return same(a, b, LARGEST_JITTER_RAD);
  }

  /** The squared distance, without any phase that means nothing. */
  static double distanceSquared(Sounding a, Sounding b) {
    return distanceWhenTurned(a.snapshot().y(), b.snapshot().y(), freeRad(a, b, 0));
  }

  private boolean same(ComplexMatrix y, double noiseVariance, Snapshot other, double mostRad) {
    double distanceSquared = distanceWhenTurned(y, other.y(), mostRad);
    return within(distanceSquared, y.energy(), noiseVariance + other.noiseVariance());
  }

  private boolean same(Sounding a, Sounding b, double jitterRad) {
    return same(
        a.snapshot().y(), a.snapshot().noiseVariance(), b.snapshot(), freeRad(a, b, jitterRad));
  }

  private static double freeRad(Sounding a, Sounding b, double jitterRad) {
    return a.commonPhase() && b.commonPhase() ? jitterRad : Math.PI;
  }

  private static double distanceWhenTurned(ComplexMatrix one, ComplexMatrix other, double mostRad) {
    Complex overlap = Products.inner(one, other);
    double leftRad = Math.max(0, Math.abs(overlap.phaseRad()) - mostRad);
    return Math.max(0, one.energy() + other.energy() - 2 * overlap.magnitude() * Math.cos(leftRad));
  }

  /**
   * Tells stale samples from patterns that match by chance. With many antennas and little noise,
   * one match between successive patterns is already suspect. With few antennas or much noise,
   * matches are common, and only a long streak of them is.
   */
  final class ChanceMatches {
    private static final double SIGNIFICANCE = 1e-5;

    /** The chance of a match that is assumed before any two patterns have differed. */
    private static final double INITIAL_CHANCE = 0.25;

    private int pairs;
    private int matches;
    private double distanceSquaredSum;
    private double matchChance = INITIAL_CHANCE;
    private double streakChance = 1;

    /**
     * Counts the soundings of two successive patterns. Returns whether they end a suspect streak.
     */
    boolean add(Sounding before, Sounding next, boolean match) {
      pairs++;
      distanceSquaredSum += distanceSquared(next, before);
      if (match) {
        matches++;
        streakChance *= matchChance;
      } else {
        // The chance is updated only here, so that a streak cannot make itself look likely.
        matchChance =
            Math.max((double) matches / pairs, chanceOfSame(next, distanceSquaredSum / pairs));
        streakChance = 1;
      }
      return streakChance < SIGNIFICANCE;
    }
  }
}
