package dev.mislab.model;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import java.util.BitSet;
import java.util.DoubleSummaryStatistics;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What each state of an MS1 element does to the wave.
 *
 * @param responses one column a state; one row for all elements, or one row for each
 */
public record StateTable(ComplexMatrix responses) {
  private static final double ROUNDING_DB = 0.1;

  /** Responses are the same state within this, which allows for single precision. */
  private static final double SAME = 1e-4;

  /** So few states are searched faster than a phase is worked out. */
  private static final int FEW_STATES = 4;

  /** Lossless states, evenly spaced in phase: state k is exp(2 pi j k / 2^bits). */
  public static StateTable ideal(int phaseBits) {
    int states = 1 << phaseBits;
    return new StateTable(
        ComplexMatrix.of(1, states, (row, k) -> Complex.polar(1, 2 * Math.PI * k / states)));
  }

  public int states() {
    return responses.columns();
  }

  public Complex response(int element, int state) {
    return responses.get(responses.rows() == 1 ? 0 : element, state);
  }

  /** The state of an element that has this response, or -1 if none has. */
  private int stateOf(int element, Complex value) {
    int guess =
        states() > FEW_STATES
            ? Math.floorMod(Math.round(value.phaseRad() / (2 * Math.PI) * states()), states())
            : 0;
    for (int step = 0; step < states(); step++) {
      if (same(value, response(element, (guess + step) % states()))) {
        return (guess + step) % states();
      }
    }
    return -1;
  }

  public static boolean same(Complex a, Complex b) {
    return a.minus(b).power() < SAME * SAME;
  }

  /** Patterns of this table's responses, with those of another table in their place. */
  public BySlab restate(BySlab patterns, StateTable other) {
    return other.equals(this)
        ? patterns
        : patterns.map(
            c ->
                ComplexMatrix.of(
                    c.rows(),
                    c.columns(),
                    (s, m) -> {
                      int state = stateOf(m, c.get(s, m));
                      if (state < 0) {
                        throw new InputException(
                            "MS1's states change with frequency, so C must hold only the values in state_table, or be a pattern table");
                      }
                      return other.response(m, state);
                    }));
  }

  /** A warning if no state loses anything and some gain, as when losses were typed as levels. */
  public Optional<Finding> gainWarning() {
    DoubleSummaryStatistics levelsDb =
        IntStream.range(0, responses.rows() * states())
            .mapToDouble(i -> Decibels.of(response(i / states(), i % states()).power()))
            .summaryStatistics();
    return levelsDb.getMin() > -ROUNDING_DB && levelsDb.getMax() > ROUNDING_DB
        ? Optional.of(
            Finding.warning(
                "states_amplify",
                "by its state table MS1 amplifies, by up to %.1f dB. If those figures are losses, make them negative or head their column loss_db, since as they stand every amplitude in C is inverted",
                levelsDb.getMax()))
        : Optional.empty();
  }

  /** The state of an element whose phase is nearest. Of two equally near, the lower. */
  public int nearest(int element, double phaseRad) {
    Complex wanted = Complex.polar(1, phaseRad);
    int guess = Math.floorMod(Math.round(phaseRad / (2 * Math.PI) * states()), states());
    // With many states a search is slow, and the guess is exact when they are evenly spaced.
    if (states() > 256 && isEvenlySpaced(element, guess)) {
      return guess;
    }
    int best = 0;
    double bestMatch = Double.NEGATIVE_INFINITY;
    for (int state = 0; state < states(); state++) {
      Complex response = response(element, state);
      double match = response.times(wanted.conjugate()).re() / Math.sqrt(response.power());
      if (match > bestMatch + 1e-12) {
        best = state;
        bestMatch = match;
      }
    }
    return best;
  }

  /**
   * Whether adding a number to any element's state only turns its response, by one common angle.
   */
  public boolean isCyclic() {
    for (int m = 0; m < responses.rows(); m++) {
      Complex first = response(m, 0);
      for (int state = 0; state < states(); state++) {
        Complex even = first.times(Complex.polar(1, 2 * Math.PI * state / states()));
        if (!(response(m, state).minus(even).power() < 1e-12 * first.power())) {
          return false;
        }
      }
    }
    return true;
  }

  private boolean isEvenlySpaced(int element, int state) {
    Complex even = Complex.polar(1, 2 * Math.PI * state / states());
    return response(element, state).minus(even).power() < 1e-24;
  }

  /** The phase that each element has under a pattern. */
  public double[] phasesDeg(int[] pattern) {
    return IntStream.range(0, pattern.length)
        .mapToDouble(m -> Math.toDegrees(response(m, pattern[m]).phaseRad()))
        .toArray();
  }

  /** How many of the states some patterns use, or -1 if they hold any other value. */
  public int statesUsed(BySlab patterns) {
    BitSet used = new BitSet();
    for (ComplexMatrix c : patterns.matrices()) {
      for (int i = 0; i < c.rows() * c.columns(); i++) {
        int state = stateOf(i % c.columns(), c.get(i / c.columns(), i % c.columns()));
        if (state < 0) {
          return -1;
        }
        used.set(state);
      }
    }
    return used.cardinality();
  }
}
