package dev.mislab.estimate.training;

import dev.mislab.base.StoppedException;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.stream.IntStream;

/**
 * Coordinate exchange for an A-optimal design. Leakage is one more unknown, whose column is all
 * ones. With P the inverse information and Q = P J P, where J picks the elements, adding a slot x
 * lowers the elements' summed variance by x^H Q x / (1 + x^H P x). Each slot is taken out, improved
 * one element at a time, and put back.
 */
final class PatternExchange {
  private static final int MOST_CHOICES = 16;

  /** Prior knowledge of the leakage, in slots per slot: between none and knowing it is absent. */
  private static final double LEAKAGE_PRIOR = 0.15;

  private final StateTable table;
  private final int elements;
  private final int[][] states;
  private final int[] choices;
  private final ComplexMatrix p;
  private final ComplexMatrix q;

  private PatternExchange(PatternSet start) {
    table = start.table();
    elements = start.elements();
    states = start.copy().states();
    choices = choices(table);
    ComplexMatrix c = start.matrix();
    ComplexMatrix information = Products.gram(start.matrixWith(Complex.ONE));
    double ridge = PatternDesigner.DIVERSITY * SufficientStatistics.centred(c).energy() / elements;
    for (int m = 0; m < elements; m++) {
      information.re(m)[m] += Math.max(ridge, 1e-6 * information.re(m)[m]);
    }
    information.re(elements)[elements] *= 1 + LEAKAGE_PRIOR;
    p = Products.gram(Cholesky.of(information).inverseFactor());
    q = Products.gram(p.selectRows(IntStream.range(0, elements).toArray()));
  }

  static PatternSet improve(PatternSet start, int passes) {
    PatternExchange exchange = new PatternExchange(start);
    boolean changed = true;
    for (int pass = 0; pass < passes && changed; pass++) {
      changed = false;
      for (int[] slot : exchange.states) {
        StoppedException.throwIfInterrupted();
        changed |= exchange.improve(slot);
      }
    }
    return new PatternSet(exchange.states, start.table());
  }

  /** The states worth trying: all of few, or an even sample of many. */
  static int[] choices(StateTable table) {
    int count = Math.min(MOST_CHOICES, table.states());
    return IntStream.range(0, count).map(k -> k * table.states() / count).toArray();
  }

  private boolean improve(int[] slot) {
    update(slot, -1);
    ComplexMatrix row = row(slot);
    ComplexMatrix rowP = Products.times(row, p);
    ComplexMatrix rowQ = Products.times(row, q);
    double denominator = 1 + Products.inner(row, rowP).re();
    double numerator = Products.inner(row, rowQ).re();
    boolean changed = false;
    for (int m = 0; m < elements; m++) {
      Complex now = table.response(m, slot[m]);
      int best = slot[m];
      double bestGain = numerator / denominator * (1 + 1e-9);
      for (int state : choices) {
        Complex step = table.response(m, state).minus(now);
        double gain = (numerator + rise(q, rowQ, m, step)) / (denominator + rise(p, rowP, m, step));
        if (gain > bestGain) {
          best = state;
          bestGain = gain * (1 + 1e-9);
        }
      }
      if (best != slot[m]) {
        Complex step = table.response(m, best).minus(now);
        numerator += rise(q, rowQ, m, step);
        denominator += rise(p, rowP, m, step);
        Products.addRow(rowP, 0, step, p, m);
        Products.addRow(rowQ, 0, step, q, m);
        slot[m] = best;
        changed = true;
      }
    }
    update(slot, 1);
    return changed;
  }

  /** How much row A row^H grows when entry m of the row changes by {@code step}. */
  private static double rise(ComplexMatrix a, ComplexMatrix rowA, int m, Complex step) {
    return 2 * rowA.get(0, m).times(step.conjugate()).re() + step.power() * a.re(m)[m];
  }

  /** Adds a slot to the information, or with sign -1 takes it out (Sherman and Morrison). */
  private void update(int[] slot, int sign) {
    ComplexMatrix row = row(slot);
    ComplexMatrix rowP = Products.times(row, p);
    ComplexMatrix rowQ = Products.times(row, q);
    double share = sign / (1 + sign * Products.inner(row, rowP).re());
    double both = share * share * Products.inner(row, rowQ).re();
    for (int i = 0; i <= elements; i++) {
      Complex w = rowP.get(0, i).conjugate();
      Complex z = rowQ.get(0, i).conjugate();
      Products.addRow(p, i, w.times(-share), rowP, 0);
      Products.addRow(q, i, w.times(both).minus(z.times(share)), rowP, 0);
      Products.addRow(q, i, w.times(-share), rowQ, 0);
    }
  }

  private ComplexMatrix row(int[] slot) {
    return ComplexMatrix.of(
        1, elements + 1, (i, m) -> m < elements ? table.response(m, slot[m]) : Complex.ONE);
  }
}
