package dev.mislab.estimate.training;

import dev.mislab.base.StoppedException;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.PatternSet;
import org.jspecify.annotations.Nullable;

/**
 * Takes every element through all its states, since a state that is never latched can be wrong
 * unseen. Many states are counted in groups of neighbours. Each change is the one that adds least
 * to the overlaps between the columns of C, the constant column among them.
 */
final class StateCoverage {
  private static final int MOST_GROUPS = 16;

  /** With fewer slots than this for each group, covering them all would cost accuracy. */
  private static final int SLOTS_PER_GROUP = 3;

  /** A group must have at least one part in this many of an even share of the slots. */
  private static final int SHARE_DIVISOR = 4;

  private final PatternSet set;
  private final int groups;
  private final int statesPerGroup;
  private final int least;

  /** The patterns, and the constant column last. Most sets need no change, and never form it. */
  private @Nullable ComplexMatrix c;

  private StateCoverage(PatternSet start) {
    set = start.copy();
    int affordable = Integer.highestOneBit(Math.max(2, set.slots() / SLOTS_PER_GROUP));
    groups = Math.min(set.table().states(), Math.min(MOST_GROUPS, affordable));
    statesPerGroup = set.table().states() / groups;
    least = Math.max(1, set.slots() / groups / SHARE_DIVISOR);
  }

  /** The set must have two slots or more. */
  static PatternSet complete(PatternSet start) {
    StateCoverage coverage = new StateCoverage(start);
    for (int m = 0; m < start.elements(); m++) {
      StoppedException.throwIfInterrupted();
      coverage.complete(m);
    }
    return coverage.set;
  }

  private void complete(int m) {
    int[] counts = new int[groups];
    for (int[] slot : set.states()) {
      counts[slot[m] / statesPerGroup]++;
    }
    for (int group = 0; group < groups; group++) {
      while (counts[group] < least) {
        moveOneSlot(m, group, counts);
      }
    }
  }

  private void moveOneSlot(int m, int group, int[] counts) {
    ComplexMatrix matrix = c == null ? set.matrixWith(Complex.ONE) : c;
    c = matrix;
    ComplexMatrix overlaps =
        Products.times(
            ComplexMatrix.of(1, set.slots(), (i, s) -> matrix.get(s, m).conjugate()), matrix);
    overlaps.set(0, m, Complex.ZERO);
    int bestSlot = 0;
    int bestState = 0;
    double leastRise = Double.POSITIVE_INFINITY;
    for (int s = 0; s < set.slots(); s++) {
      if (counts[set.states()[s][m] / statesPerGroup] <= least) {
        continue;
      }
      ComplexMatrix row = matrix.selectRows(new int[] {s});
      Complex slope = Products.inner(row, overlaps);
      double curvature = row.energy() - row.get(0, m).power();
      for (int state : new int[] {group * statesPerGroup, (group + 1) * statesPerGroup - 1}) {
        Complex step = set.table().response(m, state).minus(matrix.get(s, m));
        double rise = 2 * step.times(slope).re() + step.power() * curvature;
        if (rise < leastRise) {
          leastRise = rise;
          bestSlot = s;
          bestState = state;
        }
      }
    }
    counts[set.states()[bestSlot][m] / statesPerGroup]--;
    counts[group]++;
    set.states()[bestSlot][m] = bestState;
    matrix.set(bestSlot, m, set.table().response(m, bestState));
  }
}
