package dev.mislab.model;

import dev.mislab.base.Finding;
import dev.mislab.base.Seeds;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.IntBinaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The S patterns of a campaign, as the states that MS1 really latches.
 *
 * @param states S rows of M state indices: the storage itself, not a copy
 */
public record PatternSet(int[][] states, StateTable table) {
  /** A codebook with so many different patterns would use every state, if it was meant to. */
  private static final int TELLING_PATTERNS = 4;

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

  public PatternSet copy() {
    return of(slots(), elements(), table, (s, m) -> states[s][m]);
  }

  /** C, with one more column that is constant, as the leakage's is. */
  public ComplexMatrix matrixWith(Complex constant) {
    return ComplexMatrix.of(
        slots(),
        elements() + 1,
        (s, m) -> m < elements() ? table.response(m, states[s][m]) : constant);
  }

  public int slots() {
    return states.length;
  }

  public int elements() {
    return states[0].length;
  }

  /**
   * A warning if the patterns keep to some states that are not evenly spread, as 0 and 1 from a
   * one-bit codebook are on a two-bit surface.
   */
  public Optional<Finding> unusedStatesWarning() {
    int[] used = Arrays.stream(states).flatMapToInt(Arrays::stream).distinct().sorted().toArray();
    boolean even =
        IntStream.range(0, used.length)
            .allMatch(i -> (long) (used[i] - used[0]) * used.length == (long) i * table.states());
    int patterns = distinct(List.of(this)).size();
    // Chance leaves a state out less than once in a million times with so many entries for each.
    if (even || patterns < TELLING_PATTERNS || patterns * elements() < 20 * table.states()) {
      return Optional.empty();
    }
    return Optional.of(
        Finding.warning(
            "unused_states",
            "the patterns use only %d of MS1's %d states, from %d to %d. If the codebook is for other phase_bits, give it in degrees;"
                + " if it holds phases, check that the state table's are relative to state 0",
            used.length,
            table.states(),
            used[0],
            used[used.length - 1]));
  }

  /** The S x M matrix C. */
  public ComplexMatrix matrix() {
    return ComplexMatrix.of(slots(), elements(), (s, m) -> table.response(m, states[s][m]));
  }
}
