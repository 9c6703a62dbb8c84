package dev.mislab.estimate.training;

import dev.mislab.base.Seeds;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Orthogonal patterns that look random. In a Sylvester or DFT matrix the product of two columns is
 * a third, so coupling between two elements passes for the channel of another. Here each doubling
 * joins two different matrices with shuffled rows, which breaks that.
 */
final class RandomHadamard {
  private RandomHadamard() {}

  /** The rows of one such matrix after another, each as large as the remaining slots can fill. */
  static PatternSet patterns(int slots, int elements, StateTable table, long seed) {
    SplittableRandom random = Seeds.stream(seed, "hadamard");
    List<int[]> rows = new ArrayList<>();
    while (rows.size() < slots) {
      int size = Integer.highestOneBit(Math.max(slots - rows.size(), 2 * elements - 1));
      rows.addAll(Arrays.asList(block(size, elements, table, random).states()));
    }
    return new PatternSet(rows.stream().limit(slots).toArray(int[][]::new), table);
  }

  /** If a column is spare, all others are given zero mean, so that leakage costs nothing. */
  private static PatternSet block(
      int size, int elements, StateTable table, SplittableRandom random) {
    int levels = table.states();
    int[][] phases = draw(size, levels, random);
    int[] columns = Shuffle.order(elements, random);
    int[] turns = random.ints(elements, 0, levels).toArray();
    boolean cyclic = table.isCyclic();
    return PatternSet.of(
        size,
        elements,
        table,
        (s, m) -> {
          int reference = size > elements ? phases[s][size - 1] : 0;
          int level = Math.floorMod(phases[s][columns[m]] + turns[m] - reference, levels);
          return cyclic || levels == 2 ? level : table.nearest(m, 2 * Math.PI * level / levels);
        });
  }

  /**
   * Phases in steps of one level. With four levels the blocks are joined by [1 j; j 1], whose
   * columns have equal sums. All columns of the result then overlap equally with the leakage.
   */
  private static int[][] draw(int size, int levels, SplittableRandom random) {
    int[][] phases = new int[size][size];
    if (size == 1) {
      return phases;
    }
    int half = size / 2;
    int[] rows = Shuffle.order(size, random);
    for (int j = 0; j < 2; j++) {
      int[][] block = draw(half, levels, random);
      for (int a = 0; a < half; a++) {
        int turn = levels == 4 ? 0 : random.nextInt(levels);
        for (int i = 0; i < 2; i++) {
          int joint = levels == 2 ? i & j : (i ^ j) * levels / 4;
          for (int b = 0; b < half; b++) {
            phases[rows[i * half + a]][j * half + b] = (block[a][b] + turn + joint) % levels;
          }
        }
      }
    }
    return phases;
  }
}
