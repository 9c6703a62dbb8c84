package dev.mislab.results.steering;

import dev.mislab.base.InputException;
import dev.mislab.estimate.Estimate;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.results.Residuals;
import dev.mislab.results.steering.PatternSearch.Choice;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** The position and pattern that an estimate says are best, and the trial that tests them. */
public final class Steering {
  /** Noiseless data would have no finite capacity. */
  private static final double MAX_SNR = 1e10;

  private final int[] positions;
  private final Channels channels;
  private final StateTable told;
  private final LinkBudget budget;
  private final boolean freePhases;

  /** One for each place, the best first. */
  private final List<Choice> choices;

  private Steering(
      int[] positions,
      Channels channels,
      StateTable told,
      LinkBudget budget,
      boolean freePhases,
      List<Choice> choices) {
    this.positions = positions;
    this.channels = channels;
    this.told = told;
    this.budget = budget;
    this.freePhases = freePhases;
    this.choices = choices;
  }

  /**
   * Chooses among the measured positions, and the states of the table that the run's C came from.
   */
  public static Steering choose(
      Measurement measurement, Estimate estimate, StateTable told, Objective objective) {
    int[] slabs = new Residuals(measurement, estimate).usableSlabs();
    if (slabs.length == 0) {
      throw new InputException("no position was measured well enough to steer by; measure again");
    }
    int rx = measurement.y().rx();
    int tx = measurement.y().tx();
    double leastNoise = estimate.cascade().energy() / (rx * tx) / MAX_SNR;
    LinkBudget budget = new LinkBudget(rx, tx, Math.max(estimate.noiseVariance(), leastNoise));
    ToDoubleFunction<ComplexMatrix> value = channel -> budget.value(objective, channel);
    ChannelModel linear = ChannelModel.of(measurement, estimate, slabs, told);
    List<Choice> choices = PatternSearch.best(linear, value);
    Channels channels = linear;
    if (estimate.model().isCoupled()) {
      channels = new CoupledChannels(estimate.model(), slabs, linear.leakage(), told);
      choices = new CoupledSearch(channels, told.states(), value).improve(choices);
    }
    return new Steering(
        linear.positions(),
        channels,
        told,
        budget,
        estimate.snapshotPhasesRad().length > 0,
        choices);
  }

  /** MS2's position, from 0. */
  public int position() {
    return positions[choices.get(0).place()];
  }

  /** MS1's pattern, as a set of one. */
  public PatternSet pattern() {
    return new PatternSet(new int[][] {choices.get(0).states()}, told);
  }

  public Gain predicted() {
    return stop(choices.get(0)).predicted();
  }

  /**
   * The stops of a trial at up to so many positions, far apart. The chosen position comes last, so
   * that the surface is left steered.
   */
  public List<TrialStop> trial(Geometry geometry, int count) {
    List<Choice> stops = new ArrayList<>(choices.subList(0, 1));
    List<Choice> others = new ArrayList<>(choices.subList(1, choices.size()));
    while (stops.size() < count && !others.isEmpty()) {
      // Exchanged axes change nothing on the diagonal, so one stop must lie off it.
      boolean allOnDiagonal = stops.stream().allMatch(stop -> isOnDiagonal(geometry, stop));
      Choice furthest =
          Collections.max(
              others,
              Comparator.comparing(
                      (Choice other) -> allOnDiagonal && !isOnDiagonal(geometry, other))
                  .thenComparingDouble(other -> distance(geometry, other, stops)));
      others.remove(furthest);
      stops.add(0, furthest);
    }
    return stops.stream().map(this::stop).toList();
  }

  private TrialStop stop(Choice choice) {
    return new TrialStop(positions, channels, budget, freePhases, choice, told.states());
  }

  private boolean isOnDiagonal(Geometry geometry, Choice choice) {
    return geometry.row(positions[choice.place()]) == geometry.column(positions[choice.place()]);
  }

  private double distance(Geometry geometry, Choice choice, List<Choice> stops) {
    int here = positions[choice.place()];
    return stops.stream()
        .mapToInt(stop -> positions[stop.place()])
        .mapToDouble(
            there ->
                Math.hypot(
                    geometry.row(here) - geometry.row(there),
                    geometry.column(here) - geometry.column(there)))
        .min()
        .orElseThrow();
  }
}
