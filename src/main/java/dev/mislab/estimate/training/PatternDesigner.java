package dev.mislab.estimate.training;

import dev.mislab.base.Seeds;
import dev.mislab.base.StoppedException;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.ConjugateGradients;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Designs training patterns from the states that MS1 really has. Several constructions are improved
 * entry by entry, and the one with the lowest Cramér-Rao bound, or approximation of it, wins,
 * counting the bound with leakage and the bound without.
 */
public final class PatternDesigner {
  /**
   * Antennas and positions tell elements apart even where patterns do not. In the normal matrices
   * that acts like raising the diagonal of C^H C by about this part.
   */
  static final double DIVERSITY = 0.15;

  /** The work that improving one construction may take, in units of S M^2: under a second. */
  private static final double BUDGET = 2e7;

  /** Past this many elements, no M x M matrix is formed. */
  private static final int MOST_EXACT_ELEMENTS = 256;

  /** Probes with so many entries in all measure a trace to about 0.1 dB. */
  private static final int PROBE_ENTRIES = 4000;

  private static final int MOST_PASSES = 30;

  /**
   * Weights to try for a column's overlap with the all-ones column, relative to that with another
   * element's. A high weight suits a room with leakage, and a low one a room without.
   */
  private static final double[] CONSTANT_WEIGHTS = {0.3, 1, 4};

  /** A smaller gain on one draw of the channels may be a loss on another. */
  private static final double CLEAR_GAIN_DB = 0.1;

  private PatternDesigner() {}

  /**
   * The same arguments give the same patterns. Every element goes through all its states, or
   * through a spread of them if the slots are few.
   */
  public static PatternSet design(int slots, int elements, StateTable table, long seed) {
    if (slots == 1) {
      return PatternSet.random(slots, elements, table, seed);
    }
    PatternSet hadamard =
        table.states() == 2 && slots <= elements
            ? bentHadamard(slots, elements, table, seed)
            : RandomHadamard.patterns(slots, elements, table, seed);
    if (slots >= elements && Integer.bitCount(slots) == 1 && table.isCyclic()) {
      PatternSet complete = StateCoverage.complete(hadamard);
      if (Arrays.deepEquals(complete.states(), hadamard.states())) {
        return hadamard; // Its columns are orthogonal, and nothing is better.
      }
    }
    int passes = passes(slots, elements);
    List<PatternSet> candidates = new ArrayList<>();
    for (PatternSet start :
        List.of(
            hadamard,
            fourier(slots, elements, table, seed),
            PatternSet.random(slots, elements, table, seed))) {
      candidates.add(StateCoverage.complete(start));
      if (passes > 0) {
        candidates.add(StateCoverage.complete(PatternExchange.improve(start, passes)));
      }
    }
    if (!NominalBound.suits(slots, elements)) {
      return cheapest(
          candidates, passes == 0 ? PatternDesigner::roughCostDb : PatternDesigner::costDb);
    }

    PatternSet random = PatternSet.random(slots, elements, table, seed);
    for (double weight : CONSTANT_WEIGHTS) {
      candidates.add(StateCoverage.complete(ColumnSpreading.improve(random, weight)));
    }
    NominalBound bound = new NominalBound(List.of(random, PatternSet.dft(slots, elements, table)));
    PatternSet best = cheapest(candidates, c -> bound.costDb(c, 0));
    PatternSet turned = StateCoverage.complete(turnedDft(slots, elements, table));
    return bound.costDb(best.matrix(), CLEAR_GAIN_DB) < bound.costDb(turned.matrix(), 0)
        ? best
        : turned;
  }

  /**
   * Patterns that all differ. With spare slots the best set is often a square one, repeated with
   * common turns, and the repeats say nothing new of the snapshots' phases, the states or coupling.
   */
  public static PatternSet unrepeated(int slots, int elements, StateTable table, long seed) {
    if (slots <= elements) {
      return design(slots, elements, table, seed);
    }
    PatternSet random = PatternSet.random(slots, elements, table, seed);
    int passes = passes(slots, elements);
    return StateCoverage.complete(passes > 0 ? PatternExchange.improve(random, passes) : random);
  }

  private static int passes(int slots, int elements) {
    return elements > MOST_EXACT_ELEMENTS
        ? 0
        : (int) Math.min(MOST_PASSES, BUDGET / slots / elements / elements);
  }

  private static PatternSet cheapest(List<PatternSet> sets, ToDoubleFunction<ComplexMatrix> cost) {
    double[] costs = sets.stream().map(PatternSet::matrix).mapToDouble(cost).toArray();
    int best = 0;
    for (int i = 1; i < costs.length; i++) {
      best = costs[i] < costs[best] - 1e-9 ? i : best;
    }
    return sets.get(best);
  }

  private static double costDb(ComplexMatrix c) {
    return Decibels.of(trace(c) + trace(SufficientStatistics.centred(c)));
  }

  /** The part of {@link #costDb} that allows for leakage, measured by random probes. */
  private static double roughCostDb(ComplexMatrix c) {
    ComplexMatrix seen = SufficientStatistics.centred(c);
    ComplexMatrix adjoint = seen.adjoint();
    double ridge = DIVERSITY * seen.energy() / c.columns();
    SplittableRandom random = Seeds.stream(0, "design probes");
    ComplexMatrix probes =
        ComplexMatrix.of(
            1 + PROBE_ENTRIES / c.columns(),
            c.columns(),
            (i, m) -> Complex.polar(1, random.nextDouble(2 * Math.PI)));
    UnaryOperator<ComplexMatrix> times =
        rows -> Products.plus(Products.times(Products.times(rows, adjoint), seen), ridge, rows);
    return Decibels.of(
        new ConjugateGradients(times, rows -> rows, 1e-3, 400).solve(probes, done -> {}).energy());
  }

  private static double trace(ComplexMatrix c) {
    return Cholesky.of(Products.gram(c), DIVERSITY).inverseFactor().energy();
  }

  /**
   * Rows of a Hadamard matrix. The signs of a bent function spread its constant column over all.
   */
  private static PatternSet bentHadamard(int slots, int elements, StateTable table, long seed) {
    int[] rows = someRows(slots, Integer.highestOneBit(2 * elements - 1), seed);
    return PatternSet.of(
        slots,
        elements,
        table,
        (s, m) ->
            (Integer.bitCount(rows[s] & m)
                    + Integer.bitCount(rows[s] & (rows[s] >> 1) & 0x55555555))
                % 2);
  }

  /** Rows of a DFT matrix. Here it is a chirp that spreads the constant column. */
  private static PatternSet fourier(int slots, int elements, StateTable table, long seed) {
    int size = Math.max(slots, elements);
    int[] rows = someRows(slots, size, seed);
    boolean spare = slots > elements;
    return PatternSet.of(
        slots,
        elements,
        table,
        (s, m) -> {
          long row = rows[s];
          long halfTurns = spare ? 2 * row * (m + 1) : 2 * row * m + row * (row + size % 2);
          return table.nearest(m, Math.PI * (halfTurns % (2L * size)) / size);
        });
  }

  /**
   * The plain DFT set with each slot turned by a whole state. With evenly spaced states that keeps
   * C^H C, so it ties with the DFT set on any channel, but it has no constant column.
   */
  private static PatternSet turnedDft(int slots, int elements, StateTable table) {
    ComplexMatrix dft = PatternSet.dft(slots, elements, table).matrix();
    return PatternSet.of(
        slots,
        elements,
        table,
        (s, m) -> {
          int turn = table.nearest(m, Math.PI * s * s / slots);
          return table.nearest(m, dft.get(s, m).times(table.response(m, turn)).phaseRad());
        });
  }

  /** Rows picked at random keep neighbouring columns further apart than the first ones do. */
  private static int[] someRows(int count, int size, long seed) {
    List<Integer> rows = new ArrayList<>(IntStream.range(0, size).boxed().toList());
    Collections.shuffle(rows, new Random(Seeds.stream(seed, "pattern rows").nextLong()));
    return rows.stream().limit(count).mapToInt(Integer::intValue).sorted().toArray();
  }

  /**
   * Pushes the columns of C away from each other and from the constant column, by lowering the sum
   * of the fourth powers of their overlaps. With far fewer slots than elements, two columns that
   * are nearly alike cost more than the spectrum of C shows.
   */
  private static final class ColumnSpreading {
    private static final int PASSES = 8;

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
        ComplexMatrix c,
        ComplexMatrix overlaps,
        int s,
        int m,
        Complex step,
        double constantWeight) {
      double cost = 0;
      for (int other = 0; other < c.columns(); other++) {
        double power = overlaps.get(0, other).plus(step.times(c.get(s, other))).power();
        double weight = other == c.columns() - 1 ? constantWeight : 1;
        cost += other == m ? 0 : weight * power * power;
      }
      return cost;
    }
  }
}
