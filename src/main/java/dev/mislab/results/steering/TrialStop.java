package dev.mislab.results.steering;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.PredictionError;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.results.steering.PatternSearch.Choice;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** One position of a steering trial: the pattern steered for it, beside some random ones. */
public final class TrialStop {
  public static final int RANDOM_PATTERNS = 16;

  private static final int ROUNDS = 8;

  /** A pair of antennas has this many values left, once a mean and a gain are fitted. */
  private static final int FREEDOM = RANDOM_PATTERNS - 2;

  /** An error is stated once it is this many standard errors above the noise. */
  private static final double VISIBLE = 4;

  /** Another position is the better match only if it leaves less than this part of the error. */
  private static final double BETTER_MATCH = 0.5;

  private final Steering steering;
  private final int place;

  /** The steered pattern, and then the random ones. */
  private final List<int[]> patterns = new ArrayList<>();

  TrialStop(Steering steering, Choice choice) {
    this.steering = steering;
    place = choice.place();
    patterns.add(choice.states());
    SplittableRandom random = Seeds.stream(1, "steering baseline");
    for (int i = 0; i < RANDOM_PATTERNS; i++) {
      patterns.add(
          random.ints(choice.states().length, 0, steering.channels.told().states()).toArray());
    }
  }

  /** MS2's position, from 0. */
  public int position() {
    return steering.positions[place];
  }

  /** What to measure: every pattern in turn, for some rounds, the steered one last. */
  public int[][] shots() {
    return IntStream.range(0, ROUNDS * patterns.size())
        .mapToObj(shot -> patterns.get(patternOf(shot)))
        .toArray(int[][]::new);
  }

  Gain predicted() {
    return Gain.of(
        steering.channels.at(place, patterns).stream().map(steering.budget::of).toList());
  }

  /**
   * Sets the snapshots that were measured for {@link #shots} against the prediction. Each has the
   * rx x tx matrices of the steered frequencies side by side.
   */
  public StopResult judge(List<ComplexMatrix> snapshots) {
    List<ComplexMatrix> expected = steering.channels.at(place, patterns);
    List<List<ComplexMatrix>> byPattern =
        IntStream.range(0, patterns.size())
            .mapToObj(pattern -> rowsOf(pattern, snapshots, expected.get(pattern)))
            .toList();
    List<ComplexMatrix> means = new ArrayList<>();
    double scatter = 0;
    for (List<ComplexMatrix> rows : byPattern.subList(1, byPattern.size())) {
      ComplexMatrix mean = Products.meanRow(stacked(rows));
      means.add(mean);
      scatter += rows.stream().mapToDouble(mean::distanceSquared).sum();
    }
    ComplexMatrix seen = varyingPart(means);
    double[] misfits =
        IntStream.range(0, steering.positions.length)
            .mapToDouble(other -> misfit(seen, other))
            .toArray();
    int best =
        IntStream.range(0, misfits.length)
            .boxed()
            .min(Comparator.comparingDouble(other -> misfits[other]))
            .orElseThrow();
    return new StopResult(
        position(),
        predicted(),
        Gain.of(byPattern.stream().map(steering.budget::measured).toList()),
        error(seen, misfits[place], scatter / (RANDOM_PATTERNS * ROUNDS * (ROUNDS - 1.0))),
        misfits[best] < BETTER_MATCH * misfits[place] ? steering.positions[best] : position());
  }

  /** {@code noise} is the variance of a mean over the rounds, summed over the pairs of antennas. */
  private static PredictionError error(ComplexMatrix seen, double misfit, double noise) {
    double excess = misfit / FREEDOM - noise;
    double standardError = noise / Math.sqrt(FREEDOM * (double) seen.rows());
    double signal = seen.energy() / (RANDOM_PATTERNS - 1) - noise;
    boolean hidden = excess < VISIBLE * standardError;
    double stated = hidden ? Math.max(0, excess) + 2 * standardError : excess;
    return new PredictionError(
        Decibels.of(signal > stated ? Math.max(stated / signal, Math.ulp(1.0)) : 1), hidden);
  }

  /**
   * What the prediction for a place leaves of the random patterns. Each pair of antennas gets a
   * gain of its own, because the radio's channels may have been restarted since the run.
   */
  private double misfit(ComplexMatrix seen, int other) {
    ComplexMatrix expected =
        varyingPart(steering.channels.at(other, patterns.subList(1, patterns.size())));
    double misfit = seen.energy();
    for (int pair = 0; pair < seen.rows(); pair++) {
      double energy = Products.inner(expected, expected, pair).re();
      misfit -= energy > 0 ? Products.inner(expected, seen, pair).power() / energy : 0;
    }
    return misfit;
  }

  /** One row a pair of antennas, less its mean over the patterns, which holds the leakage. */
  private static ComplexMatrix varyingPart(List<ComplexMatrix> channels) {
    return Products.lessMeanRow(stacked(channels)).transpose();
  }

  private static ComplexMatrix stacked(List<ComplexMatrix> rows) {
    return ComplexMatrix.of(rows.size(), rows.get(0).columns(), (i, p) -> rows.get(i).get(0, p));
  }

  /**
   * The snapshots of one pattern as channels. Those with free phases are turned to the prediction.
   */
  private List<ComplexMatrix> rowsOf(
      int pattern, List<ComplexMatrix> snapshots, ComplexMatrix expected) {
    List<ComplexMatrix> rows = new ArrayList<>();
    for (int shot = 0; shot < snapshots.size(); shot++) {
      if (patternOf(shot) == pattern) {
        ComplexMatrix row = steering.budget.channel(snapshots.get(shot));
        rows.add(steering.freePhases ? Products.turnedOnto(row, expected) : row);
      }
    }
    return rows;
  }

  private int patternOf(int shot) {
    return (shot + 1) % patterns.size();
  }
}
