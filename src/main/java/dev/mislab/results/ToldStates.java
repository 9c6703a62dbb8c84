package dev.mislab.results;

import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.MeasurementFile;
import java.util.BitSet;
import java.util.Optional;
import java.util.stream.IntStream;

/** Finds the state table behind a measurement's C, which gives MS1's states their numbers. */
public final class ToldStates {
  /** Two values may be all of one bit, or the half of two bits that a Hadamard set uses. */
  private static final int LEAST_BITS = 2;

  private static final int MOST_BITS = 8;

  private ToldStates() {}

  /**
   * A run records its table, and so may a band. Other files show it only by using all evenly spaced
   * states.
   */
  public static Optional<StateTable> of(MeasurementFile data, Optional<RunFolder> run) {
    BySlab patterns = data.band().measurements().get(0).patterns();
    return data.band()
        .states()
        .map(Band.States::told)
        .or(() -> run.map(folder -> folder.plan().patterns().table()))
        .or(
            () ->
                IntStream.rangeClosed(LEAST_BITS, MOST_BITS)
                    .mapToObj(StateTable::ideal)
                    .filter(table -> statesUsed(patterns, table) == table.states())
                    .findFirst());
  }

  /** How many states of the table some patterns use, or -1 if they hold any other value. */
  public static int statesUsed(BySlab patterns, StateTable table) {
    BitSet used = new BitSet();
    for (ComplexMatrix c : patterns.matrices()) {
      for (int s = 0; s < c.rows(); s++) {
        for (int m = 0; m < c.columns(); m++) {
          int state = table.stateOf(m, c.get(s, m));
          if (state < 0) {
            return -1;
          }
          used.set(state);
        }
      }
    }
    return used.cardinality();
  }
}
