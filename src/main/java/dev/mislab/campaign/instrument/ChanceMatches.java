package dev.mislab.campaign.instrument;

/**
 * Tells stale samples from patterns that match by chance. With many antennas and little noise, one
 * match between successive patterns is already suspect. With few antennas or much noise, matches
 * are common, and only a long streak of them is.
 */
final class ChanceMatches {
  private static final double SIGNIFICANCE = 1e-5;

  /** The chance of a match that is assumed before any two patterns have differed. */
  private static final double INITIAL_CHANCE = 0.25;

  private final ChiSquare chiSquare;
  private int pairs;
  private int matches;
  private double distanceSquaredSum;
  private double matchChance = INITIAL_CHANCE;
  private double streakChance = 1;

  ChanceMatches(ChiSquare chiSquare) {
    this.chiSquare = chiSquare;
  }

  /** Counts the soundings of two successive patterns. Returns whether they end a suspect streak. */
  boolean add(Sounding before, Sounding next, boolean match) {
    pairs++;
    distanceSquaredSum += ChiSquare.distanceSquared(next, before);
    if (match) {
      matches++;
      streakChance *= matchChance;
    } else {
      // The chance is updated only here, so that a streak cannot make itself look likely.
      matchChance =
          Math.max(
              (double) matches / pairs, chiSquare.chanceOfSame(next, distanceSquaredSum / pairs));
      streakChance = 1;
    }
    return streakChance < SIGNIFICANCE;
  }
}
