package dev.mislab.estimate.training;

import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.commons.math3.random.Well512a;
import org.apache.commons.math3.util.MathArrays;

/** Makes new patterns from a set, and keeps the spectrum of C^H C, which sets the bound. */
public final class Shuffle {
  private Shuffle() {}

  /**
   * Deals the columns to other elements, and the rows to other slots. If the states are evenly
   * spaced, each column is also turned by a random state. So is each row, unless there are spare
   * slots: the columns may then have zero mean, which turned rows would spoil.
   */
  public static PatternSet of(PatternSet set, SplittableRandom random) {
    StateTable table = set.table();
    int[] rows = order(set.slots(), random);
    int[] columns = order(set.elements(), random);
    int turns = table.isCyclic() ? table.states() : 1;
    int[] columnTurns = random.ints(set.elements(), 0, turns).toArray();
    int[] rowTurns =
        random.ints(set.slots(), 0, set.slots() > set.elements() ? 1 : turns).toArray();
    return PatternSet.of(
        set.slots(),
        set.elements(),
        table,
        (s, m) ->
            (set.states()[rows[s]][columns[m]] + rowTurns[s] + columnTurns[m]) % table.states());
  }

  /** The numbers below {@code count} in random order. */
  static int[] order(int count, SplittableRandom random) {
    int[] order = IntStream.range(0, count).toArray();
    MathArrays.shuffle(order, new Well512a(random.nextLong()));
    return order;
  }
}
