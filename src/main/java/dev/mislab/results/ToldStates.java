package dev.mislab.results;

import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;

/** Finds the state table behind a measurement's C, which gives MS1's states their numbers. */
public final class ToldStates {
  /** Two values may be all of one bit, or the half of two bits that a Hadamard set uses. */
  private static final int LEAST_BITS = 2;

  private static final int MOST_BITS = 8;

  private ToldStates() {}

  /** A run records its table. An array file shows it only by using all evenly spaced states. */
  public static Optional<StateTable> of(Measurement measurement, Optional<RunFolder> run) {
    if (run.isPresent()) {
      return Optional.of(run.get().plan().patterns().table());
    }
    return IntStream.rangeClosed(LEAST_BITS, MOST_BITS)
        .mapToObj(StateTable::ideal)
        .filter(table -> statesUsed(measurement.patterns(), table) == table.states())
        .findFirst();
  }

  /** How many states of the table some patterns use, or -1 if they hold any other value. */
  public static int statesUsed(BySlab patterns, StateTable table) {
    BitSet used = new BitSet();
    for (ComplexMatrix c : patterns.matrices()) {
      for (int s = 0; s < c.rows(); s++) {
        for (int m = 0; m < c.columns(); m++) {
          int state = stateOf(c.get(s, m), m, table);
          if (state < 0) {
            return -1;
          }
          used.set(state);
        }
      }
    }
    return used.cardinality();
  }

  private static int stateOf(Complex value, int element, StateTable table) {
    int guess =
        Math.floorMod(
            Math.round(value.phaseRad() / (2 * Math.PI) * table.states()), table.states());
    for (int step = 0; step < table.states(); step++) {
      int state = (guess + step) % table.states();
      if (LearntState.same(value, table.response(element, state))) {
        return state;
      }
    }
    return -1;
  }
}
