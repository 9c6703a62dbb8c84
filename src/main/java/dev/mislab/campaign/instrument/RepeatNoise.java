package dev.mislab.campaign.instrument;

import dev.mislab.base.Finding;
import dev.mislab.campaign.plan.GainShape;
import dev.mislab.device.DeviceException;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/** A reader's noise at each frequency, from the differences between readings of one pattern. */
final class RepeatNoise {
  static final String OLD_READING =
      "the receiver gave the very same numbers twice, so it did not measure again; it must start"
          + " a new sweep for each reading, and wait for its end";

  /** So many complex differences give a variance within about 0.3 dB. */
  private static final int DIFFERENCES = 256;

  private static final int FEWEST_PAIRS = 8;
  private static final int MOST_PAIRS = 64;

  /** No instrument is this clean. Smaller differences, against the power, are rounding. */
  private static final double ROUNDING = 1e-13;

  /** Up to so many numbers may all be the same twice by chance. */
  static final int FEW_ENTRIES = 4;

  /** A random phase makes the differences at least this much larger than noise does. */
  private static final double RANDOM_PHASE_RATIO = 4;

  /** Each new estimate is written to the journal, so it waits for this many times the pairs. */
  private static final double GROWTH = 1.25;

  private final GainShape shape;
  private final ChiSquare chiSquare;
  private final boolean turned;
  private final boolean known;
  private final boolean alwaysShows;
  private final double floor;
  private final double[] sums;
  private int pairs;
  private int pairsUsed;
  private double[] variances = {};

  /** How many readings the first estimate takes. */
  static int repeats(GainShape shape) {
    return 1 + Math.max(FEWEST_PAIRS, Math.min(MOST_PAIRS, DIFFERENCES / shape.entries()));
  }

  RepeatNoise(GainShape shape, List<ComplexMatrix> repeats) {
    this.shape = shape;
    chiSquare = new ChiSquare(shape.entries());
    sums = new double[shape.points()];
    floor = ROUNDING * repeats.get(0).energy() / shape.entries();
    double[] plain = distances(repeats, false);
    double[] inStep = distances(repeats, true);
    turned = median(plain) > RANDOM_PHASE_RATIO * median(inStep) + floor;
    double[] distances = turned ? inStep : plain;
    long identical = Arrays.stream(distances).filter(d -> d <= floor * shape.entries()).count();
    if (identical > 0 && identical < distances.length && shape.entries() > FEW_ENTRIES) {
      throw DeviceException.retry(OLD_READING);
    }
    alwaysShows = identical == 0;
    known = identical <= distances.length / 4;
    // A reboot of the surface or a burst is no noise. The median of one entry is ln 2 of its mean.
    double typical = median(distances) / Math.log(2) / shape.entries();
    for (int i = 0; i < distances.length; i++) {
      if (!known || chiSquare.within(distances[i], 0, typical)) {
        accumulate(repeats.get(i), repeats.get(i + 1));
      }
    }
    estimate();
  }

  void add(ComplexMatrix one, ComplexMatrix other) {
    accumulate(one, other);
    if (pairs >= GROWTH * pairsUsed) {
      estimate();
    }
  }

  /** False if repeats are mostly identical, as those of a model or of a coarse display are. */
  boolean isKnown() {
    return known;
  }

  /** Whether every repeat differed, so that an identical reading must be an old one. */
  boolean alwaysShows() {
    return alwaysShows;
  }

  /** The variance of an entry, or none if it is unknown. The array is new whenever it changes. */
  double[] byFrequency() {
    return known ? variances : new double[0];
  }

  /** The mean variance of an entry, which is never 0, so that readings can be compared. */
  double forChecks(ComplexMatrix y) {
    double rounding = Math.max(floor, ROUNDING * y.energy() / shape.entries());
    return Math.max(StatUtils.mean(variances), Math.max(rounding, Float.MIN_NORMAL));
  }

  /** The most energy that a reading of noise alone has. */
  double energyOfSilence() {
    return known ? chiSquare.limit(0, StatUtils.mean(variances)) : 0;
  }

  Optional<Finding> finding() {
    return known
        ? Optional.empty()
        : Optional.of(
            Finding.warning(
                "identical_readings",
                "repeated readings give identical numbers, so the noise is unknown, and an old"
                    + " reading cannot be told from a new one. If they come from an instrument, make"
                    + " each reading wait for a new sweep, and keep all its digits"));
  }

  private void accumulate(ComplexMatrix one, ComplexMatrix other) {
    double[] columns = difference(one, other, turned).columnEnergies();
    for (int column = 0; column < columns.length; column++) {
      sums[column / shape.tx()] += columns[column];
    }
    pairs++;
  }

  /** Neighbouring frequencies are pooled for as long as the pairs alone are too few. */
  private void estimate() {
    int antennaPairs = shape.rx() * shape.tx();
    // Magnitudes show only the half of the noise that lies along the signal.
    double seen = shape.hasPhase() ? 1 - (turned ? 0.5 / shape.entries() : 0) : 0.5;
    double differences = seen * pairs * antennaPairs;
    int reach = (int) (DIFFERENCES / differences / 2);
    variances = new double[sums.length];
    for (int f = 0; f < sums.length; f++) {
      int from = Math.max(0, f - reach);
      int count = Math.min(sums.length, f + reach + 1) - from;
      variances[f] = Math.max(floor, StatUtils.mean(sums, from, count) / (2 * differences));
    }
    pairsUsed = pairs;
  }

  private static double[] distances(List<ComplexMatrix> repeats, boolean turned) {
    return IntStream.range(1, repeats.size())
        .mapToDouble(i -> difference(repeats.get(i - 1), repeats.get(i), turned).energy())
        .toArray();
  }

  private static ComplexMatrix difference(ComplexMatrix one, ComplexMatrix other, boolean turned) {
    return Products.plus(one, -1, turned ? Products.turnedOnto(other, one) : other);
  }

  private static double median(double[] values) {
    return StatUtils.percentile(values, 50);
  }
}
