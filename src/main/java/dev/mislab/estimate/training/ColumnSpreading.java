package dev.mislab.estimate.training;

import dev.mislab.base.StoppedException;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.PatternSet;
import java.util.Arrays;

/**
 * Pushes the columns of C away from each other and from the constant column, by lowering the sum of
 * the fourth powers of their overlaps. With far fewer slots than elements, two columns that are
 * nearly alike cost more than the spectrum of C shows.
 */
final class ColumnSpreading {
  private static final int PASSES = 8;

  private final double constantWeight;
  private final PatternSet set;

  /** The patterns, and the constant column last. */
  private final ComplexMatrix c;

  private ColumnSpreading(PatternSet start, double constantWeight) {
    this.constantWeight = constantWeight;
    set =
        new PatternSet(
            Arrays.stream(start.states()).map(int[]::clone).toArray(int[][]::new), start.table());
    ComplexMatrix plain = start.matrix();
    Complex level = new Complex(Math.sqrt(plain.energy() / plain.rows() / plain.columns()), 0);
    c =
        ComplexMatrix.of(
            plain.rows(),
            plain.columns() + 1,
            (s, m) -> m < plain.columns() ? plain.get(s, m) : level);
  }

  static PatternSet improve(PatternSet start, double constantWeight) {
    ColumnSpreading spreading = new ColumnSpreading(start, constantWeight);
    for (int step = 0; step < PASSES * start.elements(); step++) {
      StoppedException.throwIfInterrupted();
      spreading.improve(step % start.elements());
    }
    return spreading.set;
  }

  private void improve(int m) {
    ComplexMatrix overlaps =
        Products.times(ComplexMatrix.of(1, c.rows(), (i, s) -> c.get(s, m).conjugate()), c);
    for (int s = 0; s < c.rows(); s++) {
      double least = cost(overlaps, s, m, Complex.ZERO);
      for (int state : PatternExchange.choices(set.table())) {
        Complex response = set.table().response(m, state);
        Complex step = response.minus(c.get(s, m)).conjugate();
        double cost = cost(overlaps, s, m, step);
        if (cost < least * (1 - 1e-9)) {
          least = cost;
          Products.addRow(overlaps, 0, step, c, s);
          c.set(s, m, response);
          set.states()[s][m] = state;
        }
      }
    }
  }

  private double cost(ComplexMatrix overlaps, int s, int m, Complex step) {
    double cost = 0;
    for (int other = 0; other < c.columns(); other++) {
      double power = overlaps.get(0, other).plus(step.times(c.get(s, other))).power();
      double weight = other == set.elements() ? constantWeight : 1;
      cost += other == m ? 0 : weight * power * power;
    }
    return cost;
  }
}
