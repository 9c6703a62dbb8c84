package dev.mislab.estimate.training;

import dev.mislab.base.StoppedException;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.PatternSet;

/**
 * Pushes the columns of C away from each other and from the constant column, by lowering the sum of
 * the fourth powers of their overlaps. With far fewer slots than elements, two columns that are
 * nearly alike cost more than the spectrum of C shows.
 */
final class ColumnSpreading {
  private static final int PASSES = 8;

  private ColumnSpreading() {}

  static PatternSet improve(PatternSet start, double constantWeight) {
    PatternSet set = start.copy();
    double level = Math.sqrt(set.matrix().energy() / set.slots() / set.elements());
    ComplexMatrix c = set.matrixWith(new Complex(level, 0));
    for (int step = 0; step < PASSES * set.elements(); step++) {
      StoppedException.throwIfInterrupted();
      improve(set, c, step % set.elements(), constantWeight);
    }
    return set;
  }

  private static void improve(PatternSet set, ComplexMatrix c, int m, double constantWeight) {
    ComplexMatrix overlaps =
        Products.times(ComplexMatrix.of(1, c.rows(), (i, s) -> c.get(s, m).conjugate()), c);
    for (int s = 0; s < c.rows(); s++) {
      double least = cost(c, overlaps, s, m, Complex.ZERO, constantWeight);
      for (int state : PatternExchange.choices(set.table())) {
        Complex response = set.table().response(m, state);
        Complex step = response.minus(c.get(s, m)).conjugate();
        double cost = cost(c, overlaps, s, m, step, constantWeight);
        if (cost < least * (1 - 1e-9)) {
          least = cost;
          Products.addRow(overlaps, 0, step, c, s);
          c.set(s, m, response);
          set.states()[s][m] = state;
        }
      }
    }
  }

  private static double cost(
      ComplexMatrix c, ComplexMatrix overlaps, int s, int m, Complex step, double constantWeight) {
    double cost = 0;
    for (int other = 0; other < c.columns(); other++) {
      double power = overlaps.get(0, other).plus(step.times(c.get(s, other))).power();
      double weight = other == c.columns() - 1 ? constantWeight : 1;
      cost += other == m ? 0 : weight * power * power;
    }
    return cost;
  }
}
