package dev.mislab.results.steering;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.model.Geometry;
import dev.mislab.model.PatternSet;
import dev.mislab.results.SavedResult;
import dev.mislab.results.steering.PatternSearch.Choice;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** The position and pattern that an estimate says are best, and the trial that tests them. */
public final class Steering {
  /** Noiseless data would have no finite capacity. */
  private static final double MAX_SNR = 1e10;

  /** The position of each place. */
  final int[] positions;

  final Channels channels;
  final LinkBudget budget;

  /** Whether the model gives each snapshot a phase of its own. */
  final boolean freePhases;

  /** One for each place, the best first. */
  private final List<Choice> choices;

  /** Chooses among the measured positions and MS1's states, for all its frequencies together. */
  public Steering(SavedResult result, Objective objective) {
    if (Double.isNaN(result.noiseVariance())) {
      throw new InputException(
          "this result is from an earlier release, and lacks what steering needs; give its run folder or its array file");
    }
    if (result.table().isEmpty()) {
      throw new InputException(
          "MS1's states are not known; save them beside Y and C as state_table, such as [1, -1] for one bit, and use that file");
    }
    int[] slabs = result.usableSlabs();
    if (slabs.length == 0) {
      throw new InputException("no position was measured well enough to steer by; measure again");
    }
    int rx = result.model().g().rows();
    int tx = result.model().h().columns();
    double leastNoise = result.cascade().energy() / (rx * tx) / MAX_SNR;
    positions = Arrays.stream(slabs).map(slab -> result.positions()[slab]).toArray();
    channels =
        new Channels(
            result.each().stream()
                .map(one -> Channels.Tone.of(one.model(), one.table().orElseThrow()))
                .toList(),
            slabs);
    budget = new LinkBudget(rx, tx, Math.max(result.noiseVariance(), leastNoise));
    freePhases = result.fit().phasesRad().length > 0;
    choices = PatternSearch.best(channels, channel -> budget.value(objective, channel));
  }

  /** MS2's position, from 0. */
  public int position() {
    return positions[choices.get(0).place()];
  }

  /** MS1's pattern, as a set of one. */
  public PatternSet pattern() {
    return new PatternSet(new int[][] {choices.get(0).states()}, channels.told());
  }

  public Gain predicted() {
    return new TrialStop(this, choices.get(0)).predicted();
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
    return stops.stream().map(stop -> new TrialStop(this, stop)).toList();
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

  /** What steering maximises. */
  public enum Objective {
    /** The power received over all pairs of antennas. */
    POWER,
    /** The MIMO capacity, with the power shared equally among the transmit antennas. */
    CAPACITY;

    public String label() {
      return Text.lower(name());
    }
  }
}
