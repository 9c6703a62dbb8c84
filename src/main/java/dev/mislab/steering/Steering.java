package dev.mislab.steering;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.Estimate;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.steering.PatternSearch.Choice;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** The position and pattern that an estimate says are best, and the trial that tests them. */
public final class Steering {
  public static final int RANDOM_PATTERNS = 16;

  private static final int ROUNDS = 8;

  /** Noiseless data would have no finite capacity. */
  private static final double MAX_SNR = 1e10;

  private final ChannelModel model;
  private final LinkBudget budget;
  private final Choice choice;

  /** The steered pattern, and then the random ones. */
  private final List<int[]> patterns = new ArrayList<>();

  Steering(ChannelModel model, LinkBudget budget, Objective objective) {
    this.model = model;
    this.budget = budget;
    choice = PatternSearch.best(model, channel -> budget.value(objective, channel));
    patterns.add(choice.states());
    SplittableRandom random = Seeds.stream(1, "steering baseline");
    for (int i = 0; i < RANDOM_PATTERNS; i++) {
      patterns.add(random.ints(model.elements(), 0, model.table().states()).toArray());
    }
  }

  /** Chooses among the measured positions, and the states of {@code table}. */
  public static Steering choose(
      Measurement measurement, Estimate estimate, StateTable table, Objective objective) {
    int rx = measurement.y().rx();
    int tx = measurement.y().tx();
    double leastNoise = estimate.cascade().energy() / (rx * tx) / MAX_SNR;
    LinkBudget budget = new LinkBudget(rx, tx, Math.max(estimate.noiseVariance(), leastNoise));
    return new Steering(ChannelModel.of(measurement, estimate, table), budget, objective);
  }

  /** MS2's position, from 0. */
  public int position() {
    return model.positions()[choice.place()];
  }

  /** MS1's pattern, as a set of one. */
  public PatternSet pattern() {
    return new PatternSet(new int[][] {choice.states()}, model.table());
  }

  public Gain predicted() {
    return Gain.of(
        patterns.stream().map(p -> budget.of(model.channel(choice.place(), p))).toList());
  }

  /** What to measure at the position: every pattern in turn, for some rounds, the steered last. */
  public int[][] trial() {
    return IntStream.range(0, ROUNDS * patterns.size())
        .mapToObj(shot -> patterns.get(patternOf(shot)))
        .toArray(int[][]::new);
  }

  /** The gain in the rx x tx snapshots that were measured for {@link #trial}. */
  public Gain measured(List<ComplexMatrix> snapshots) {
    return Gain.of(
        IntStream.range(0, patterns.size())
            .mapToObj(pattern -> budget.measured(snapshotsOf(pattern, snapshots)))
            .toList());
  }

  private List<ComplexMatrix> snapshotsOf(int pattern, List<ComplexMatrix> all) {
    return IntStream.range(0, all.size())
        .filter(shot -> patternOf(shot) == pattern)
        .mapToObj(all::get)
        .toList();
  }

  private int patternOf(int shot) {
    return (shot + 1) % patterns.size();
  }
}
