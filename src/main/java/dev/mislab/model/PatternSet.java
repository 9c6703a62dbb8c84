package dev.mislab.model;

import dev.mislab.base.Seeds;
import dev.mislab.math.ComplexMatrix;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.IntBinaryOperator;
import java.util.stream.Collectors;

/**
 * The S patterns of a campaign, as the states that MS1 really latches.
 *
 * @param states S rows of M state indices: the storage itself, not a copy
 */
public record PatternSet(int[][] states, StateTable table) {
  /** The first rows of the DFT matrix of size max(S, M), quantised. */
  public static PatternSet dft(int slots, int elements, StateTable table) {
    int size = Math.max(slots, elements);
    return of(
        slots, elements, table, (s, m) -> table.nearest(m, -2 * Math.PI * (s * m % size) / size));
  }

  /** The top left corner of the smallest Sylvester Hadamard matrix that has one of this size. */
  public static PatternSet hadamard(int slots, int elements, StateTable table) {
    return of(
        slots, elements, table, (s, m) -> table.nearest(m, Integer.bitCount(s & m) % 2 * Math.PI));
  }

  /** Independent, uniformly drawn states. */
  public static PatternSet random(int slots, int elements, StateTable table, long seed) {
    return random(slots, elements, table, Seeds.stream(seed, "patterns"));
  }

  public static PatternSet random(
      int slots, int elements, StateTable table, SplittableRandom random) {
    return of(slots, elements, table, (s, m) -> random.nextInt(table.states()));
  }

  /** A set filled slot by slot with the state that {@code state} gives for (slot, element). */
  public static PatternSet of(int slots, int elements, StateTable table, IntBinaryOperator state) {
    int[][] states = new int[slots][elements];
    for (int s = 0; s < slots; s++) {
      for (int m = 0; m < elements; m++) {
        states[s][m] = state.applyAsInt(s, m);
      }
    }
    return new PatternSet(states, table);
  }

  /** The different patterns of some sets. A buffer, unlike an array, is compared by its content. */
  public static Set<IntBuffer> distinct(Collection<PatternSet> sets) {
    return sets.stream()
        .flatMap(set -> Arrays.stream(set.states))
        .map(IntBuffer::wrap)
        .collect(Collectors.toCollection(HashSet::new));
  }

  public int slots() {
    return states.length;
  }

  public int elements() {
    return states[0].length;
  }

  /** The S x M matrix C. */
  public ComplexMatrix matrix() {
    return ComplexMatrix.of(slots(), elements(), (s, m) -> table.response(m, states[s][m]));
  }
}
