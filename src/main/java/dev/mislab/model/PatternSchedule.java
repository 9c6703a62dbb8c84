package dev.mislab.model;

import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Which pattern is latched in each slot at each position. The S training slots come first, and the
 * V check slots, which no fit sees, follow them.
 *
 * @param patterns the training patterns of every position, or if they vary, of the first visited
 * @param varied each position's own training patterns; empty if all share {@code patterns}
 * @param checks each position's check patterns; empty if there are none
 */
public record PatternSchedule(
    PatternSet patterns, Map<Integer, PatternSet> varied, Map<Integer, PatternSet> checks) {
  /** The same patterns at every position, and no check slots. */
  public static PatternSchedule shared(PatternSet patterns) {
    return new PatternSchedule(patterns, Map.of(), Map.of());
  }

  public boolean varies() {
    return !varied.isEmpty();
  }

  /** S. */
  public int slots() {
    return patterns.slots();
  }

  /** V. */
  public int checkSlots() {
    return checks.isEmpty() ? 0 : checks.values().iterator().next().slots();
  }

  /** S + V. */
  public int allSlots() {
    return slots() + checkSlots();
  }

  public PatternSet training(int position) {
    return varied.getOrDefault(position, patterns);
  }

  /** The states of all S + V slots at a position. */
  public int[][] states(int position) {
    return Stream.of(training(position), checks.get(position))
        .filter(Objects::nonNull)
        .flatMap(set -> Arrays.stream(set.states()))
        .toArray(int[][]::new);
  }

  /** C for a tensor whose slabs are these positions. */
  public BySlab matrices(int[] positions) {
    return varies() ? bySlab(varied, positions) : BySlab.shared(patterns.matrix());
  }

  /**
   * The same, but each position's C is made anew whenever it is read, so that few are in memory.
   */
  public BySlab matricesOnDemand(int[] positions) {
    return varies() ? new BySlab(onDemand(varied, positions)) : matrices(positions);
  }

  /** As {@link #matrices}, for the check slots, of which there must be some. */
  public BySlab checkMatrices(int[] positions) {
    return bySlab(checks, positions);
  }

  private static BySlab bySlab(Map<Integer, PatternSet> sets, int[] positions) {
    return new BySlab(List.copyOf(onDemand(sets, positions)));
  }

  private static List<ComplexMatrix> onDemand(Map<Integer, PatternSet> sets, int[] positions) {
    return new AbstractList<>() {
      @Override
      public ComplexMatrix get(int slab) {
        return Objects.requireNonNull(sets.get(positions[slab])).matrix();
      }

      @Override
      public int size() {
        return positions.length;
      }
    };
  }
}
