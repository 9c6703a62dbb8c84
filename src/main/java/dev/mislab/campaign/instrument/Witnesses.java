package dev.mislab.campaign.instrument;

import dev.mislab.model.signal.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * The patterns most likely to show that the transmitter is on. With few antennas, one that was
 * strong at another position may be a null at this one, so each is ranked by its latest sounding.
 */
final class Witnesses {
  private static final int KEPT = 32;
  private static final int TRIED_TOGETHER = 4;

  private record Witness(int[] states, double energy) {}

  /** The strongest first. */
  private final List<Witness> ranked = new ArrayList<>();

  private final int[][] planned;
  private final int plannedTogether;
  private int nextPlanned;

  /**
   * So many of the planned patterns are tried too, since all that were heard so far may be weak.
   */
  Witnesses(int[][] planned, int plannedTogether) {
    this.planned = planned;
    this.plannedTogether = plannedTogether;
  }

  void add(int[] states, Snapshot snapshot) {
    boolean known = ranked.removeIf(witness -> Arrays.equals(witness.states(), states));
    if (known || snapshot.pilotFound()) {
      ranked.add(new Witness(states, snapshot.y().energy()));
      ranked.sort(Comparator.comparingDouble(witness -> -witness.energy()));
    }
    if (ranked.size() > KEPT) {
      ranked.remove(KEPT);
    }
  }

  /** Whether no pattern has given a pilot yet. */
  boolean isEmpty() {
    return ranked.isEmpty();
  }

  /** The patterns to try, in order. Those that prove silent sink, so asking again gives others. */
  List<int[]> next() {
    List<int[]> patterns = new ArrayList<>();
    ranked.stream().limit(TRIED_TOGETHER).forEach(witness -> patterns.add(witness.states()));
    for (int i = 0; i < plannedTogether; i++) {
      patterns.add(planned[nextPlanned]);
      nextPlanned = (nextPlanned + 1) % planned.length;
    }
    return patterns;
  }
}
