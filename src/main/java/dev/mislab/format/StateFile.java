package dev.mislab.format;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalDouble;

/** MS1's measured states: one table, or one file for each state from a network analyser. */
public final class StateFile {
  /** In a path, this stands for the number of each state. */
  private static final String STATE = "{state}";

  private StateFile() {}

  /** Sweeps over frequency are read at {@code carrierHz}. */
  public static StateTable read(Path file, GridSize ms1, int phaseBits, OptionalDouble carrierHz) {
    if (!file.toString().contains(STATE)) {
      if (Files.isDirectory(file) || Touchstone.isNamed(file)) {
        throw new InputException(
            file
                + " is not a table of all states; for one file a state, put {state} in place of its number, as in \"vna/state{state}.s2p\"");
      }
      return StateCsv.read(file, ms1, phaseBits, carrierHz);
    }
    int states = 1 << phaseBits;
    if (Files.exists(ofState(file, states))) {
      throw new InputException(
          Text.format(
              "%s exists, but the states go from 0 to %d; number the files from 0, and check phase_bits",
              ofState(file, states), states - 1));
    }
    return new StateTable(
        ComplexMatrix.of(1, states, (m, k) -> response(ofState(file, k), carrierHz)));
  }

  private static Path ofState(Path file, int state) {
    return Path.of(file.toString().replace(STATE, Integer.toString(state)));
  }

  private static Complex response(Path file, OptionalDouble carrierHz) {
    Trace trace = Touchstone.isNamed(file) ? Touchstone.read(file) : StateCsv.trace(file);
    return trace.at(carrierHz);
  }
}
