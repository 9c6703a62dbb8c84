package dev.mislab.model.tables;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/** MS1's measured states: one table, or one file for each state from a network analyser. */
public final class StateFile {
  /** In a path, this stands for the number of each state. */
  private static final String STATE = "{state}";

  private static final int MOST_DIGITS = 5;

  /** Of several S-parameters, this one is the path through the surface. */
  private static final String USUAL_PARAMETER = "S21";

  /** If another parameter changes so much more with the state, the states may be in that one. */
  private static final double RIVAL_DB = 20;

  private static final String CHOICE = "set states_parameter under [surface] to ";

  private record Rival(String parameter, double swing) {}

  private final List<Path> files;
  private final GridSize ms1;
  private final int phaseBits;
  private final OptionalDouble carrierHz;

  private StateFile(Path file, GridSize ms1, int phaseBits, OptionalDouble carrierHz) {
    files = files(file, 1 << phaseBits);
    this.ms1 = ms1;
    this.phaseBits = phaseBits;
    this.carrierHz = carrierHz;
  }

  /**
   * Sweeps over frequency are read at {@code carrierHz}.
   *
   * @param parameter the S-parameter that holds the states, such as {@code S11}. Otherwise it is
   *     the only one, or S21
   */
  public static StateTable read(
      Path file,
      GridSize ms1,
      int phaseBits,
      OptionalDouble carrierHz,
      Optional<String> parameter) {
    StateFile source = new StateFile(file, ms1, phaseBits, carrierHz);
    return parameter.map(source::table).orElseGet(source::undeclared);
  }

  private static List<Path> files(Path file, int states) {
    if (!file.toString().contains(STATE)) {
      if (Files.isDirectory(file) || Touchstone.isNamed(file)) {
        throw new InputException(
            file
                + " is not a table of all states; for one file a state, put {state} in place of its number, as in \"vna/state{state}.s2p\"");
      }
      return List.of(file);
    }
    int digits =
        IntStream.rangeClosed(1, MOST_DIGITS)
            .filter(width -> Files.exists(ofState(file, 1, width)))
            .findFirst()
            .orElse(1);
    if (Files.exists(ofState(file, states, digits))) {
      throw new InputException(
          Text.format(
              "%s exists, but the states go from 0 to %d; number the files from 0, and check phase_bits",
              ofState(file, states, digits), states - 1));
    }
    return IntStream.range(0, states).mapToObj(state -> ofState(file, state, digits)).toList();
  }

  private static Path ofState(Path file, int state, int digits) {
    return Path.of(file.toString().replace(STATE, Text.format("%0" + digits + "d", state)));
  }

  private static List<String> parameters(Path file) {
    return Touchstone.isNamed(file) ? Touchstone.parameters(file) : StateCsv.parameters(file);
  }

  /** A reflecting surface on one port leaves only noise in S21, which must not pass for states. */
  private StateTable undeclared() {
    List<String> held = parameters(files.get(0));
    if (held.size() < 2) {
      return table(held.isEmpty() ? USUAL_PARAMETER : held.get(0));
    }
    if (!held.contains(USUAL_PARAMETER)) {
      throw new InputException(
          Text.format(
              "%s holds %s; %sthe one that shows the states",
              files.get(0), String.join(" and ", held), CHOICE));
    }
    Optional<Rival> rival =
        held.stream()
            .filter(other -> !other.equals(USUAL_PARAMETER))
            .flatMap(other -> rival(other).stream())
            .max(Comparator.comparingDouble(Rival::swing));
    StateTable table;
    try {
      table = table(USUAL_PARAMETER);
    } catch (InputException refusal) {
      throw rival
          .map(
              other ->
                  new InputException(
                      Text.format(
                          "%s. That is of S21; if the states are in %s, %s\"%2$s\"",
                          refusal.getMessage(), other.parameter, CHOICE),
                      refusal))
          .orElse(refusal);
    }
    if (rival.isPresent() && rival.get().swing > Decibels.toPowerRatio(RIVAL_DB) * swing(table)) {
      throw new InputException(
          Text.format(
              "%s may hold the states in S21 or in %s, which changes far more from state to state; %s\"%2$s\" or \"S21\"",
              files.get(0), rival.get().parameter, CHOICE));
    }
    return table;
  }

  private Optional<Rival> rival(String parameter) {
    try {
      return Optional.of(new Rival(parameter, swing(table(parameter))));
    } catch (InputException unusable) {
      return Optional.empty();
    }
  }

  /** The energy of the states about their mean. */
  private static double swing(StateTable table) {
    return Products.lessMeanRow(table.responses().transpose()).energy();
  }

  private StateTable table(String parameter) {
    for (Path file : files) {
      List<String> held = parameters(file);
      if (!held.isEmpty() && !held.contains(parameter)) {
        throw new InputException(
            Text.format(
                "%s holds %s, but the states are read from %s; save it again, or %sanother",
                file, String.join(" and ", held), parameter, CHOICE));
      }
    }
    if (files.size() == 1) {
      return StateCsv.read(files.get(0), ms1, phaseBits, carrierHz, parameter);
    }
    List<Trace> traces = files.stream().map(file -> trace(file, parameter)).toList();
    ComplexMatrix responses =
        ComplexMatrix.of(1, traces.size(), (m, state) -> traces.get(state).at(carrierHz));
    if (traces.stream().allMatch(Trace::hasOnlySmallDegrees)) {
      throw new InputException(
          files.get(0)
              + " and the other states' files have only phases below 6.3 degrees, which look like radians or imaginary parts; correct the headings or the option line");
    }
    return new StateTable(responses);
  }

  private static Trace trace(Path file, String parameter) {
    return Touchstone.isNamed(file)
        ? Touchstone.read(file, parameter)
        : StateCsv.trace(file, parameter);
  }
}
