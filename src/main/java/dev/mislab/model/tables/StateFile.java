package dev.mislab.model.tables;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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

  /** A file, split into rows once, from which any of its S-parameters can be taken. */
  interface Source {
    /** None, if its headings name none. */
    List<String> parameters();

    /** The sweep of a file that holds a single state. */
    Trace trace(String parameter);
  }

  /** The states as one S-parameter gives them, or the first reason why it does not. */
  private static final class Reading {
    final String parameter;
    final List<Complex> responses = new ArrayList<>();
    boolean onlySmallDegrees = true;
    @Nullable InputException refusal;

    Reading(String parameter) {
      this.parameter = parameter;
    }

    ComplexMatrix matrix(int states) {
      return ComplexMatrix.of(
          responses.size() / states, states, (m, k) -> responses.get(m * states + k));
    }
  }

  private StateFile() {}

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
    int states = 1 << phaseBits;
    List<Path> files = files(file, states);
    List<Reading> readings = new ArrayList<>();
    for (Path each : files) {
      Source source =
          Touchstone.isNamed(each)
              ? new Touchstone(each)
              : new StateCsv(each, states / files.size());
      if (readings.isEmpty()) {
        parameter
            .map(List::of)
            .orElseGet(() -> candidates(each, source.parameters()))
            .forEach(name -> readings.add(new Reading(name)));
      }
      for (Reading reading : readings) {
        try {
          requireHeld(each, source.parameters(), reading.parameter);
          if (files.size() == 1 && source instanceof StateCsv table) {
            reading.responses.addAll(table.responses(reading.parameter, ms1.count(), carrierHz));
            reading.onlySmallDegrees = false;
          } else {
            Trace trace = source.trace(reading.parameter);
            reading.responses.add(trace.at(carrierHz));
            reading.onlySmallDegrees &= trace.hasOnlySmallDegrees();
          }
        } catch (InputException e) {
          reading.refusal = Objects.requireNonNullElse(reading.refusal, e);
        }
      }
    }
    return chosen(files.get(0), readings, states);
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
      throw InputException.of(
          "%s exists, but the states go from 0 to %d; number the files from 0, and check phase_bits",
          ofState(file, states, digits), states - 1);
    }
    return IntStream.range(0, states).mapToObj(state -> ofState(file, state, digits)).toList();
  }

  private static Path ofState(Path file, int state, int digits) {
    return Path.of(file.toString().replace(STATE, Text.format("%0" + digits + "d", state)));
  }

  /** The parameter that is meant if none is declared, and then its rivals. */
  private static List<String> candidates(Path file, List<String> held) {
    if (held.size() > 1 && !held.contains(USUAL_PARAMETER)) {
      throw InputException.of(
          "%s holds %s; %sthe one that shows the states", file, String.join(" and ", held), CHOICE);
    }
    return held.size() == 1
        ? held
        : Stream.concat(Stream.of(USUAL_PARAMETER), held.stream()).distinct().toList();
  }

  private static void requireHeld(Path file, List<String> held, String parameter) {
    if (!held.isEmpty() && !held.contains(parameter)) {
      throw InputException.of(
          "%s holds %s, but the states are read from %s; save it again, or %sanother",
          file, String.join(" and ", held), parameter, CHOICE);
    }
  }

  /** A reflecting surface on one port leaves only noise in S21, which must not pass for states. */
  private static StateTable chosen(Path file, List<Reading> readings, int states) {
    // The energy of the states about their mean.
    ToDoubleFunction<Reading> swing =
        reading -> Products.lessMeanRow(reading.matrix(states).transpose()).energy();
    Reading meant = readings.get(0);
    Optional<Reading> rival =
        readings.stream()
            .skip(1)
            .filter(other -> other.refusal == null && !other.onlySmallDegrees)
            .max(Comparator.comparingDouble(swing));
    if (meant.refusal != null || meant.onlySmallDegrees) {
      String small =
          " and the other states' files have only phases below 6.3 degrees, which look like radians or imaginary parts; correct the headings or the option line";
      String reason = meant.refusal != null ? meant.refusal.getMessage() : file + small;
      throw rival.isEmpty()
          ? InputException.of("%s", reason)
          : InputException.of(
              "%s. That is of S21; if the states are in %s, %s\"%2$s\"",
              reason, rival.get().parameter, CHOICE);
    }
    if (rival.isPresent()
        && swing.applyAsDouble(rival.get())
            > Decibels.toPowerRatio(RIVAL_DB) * swing.applyAsDouble(meant)) {
      throw InputException.of(
          "%s may hold the states in S21 or in %s, which changes far more from state to state; %s\"%2$s\" or \"S21\"",
          file, rival.get().parameter, CHOICE);
    }
    return new StateTable(meant.matrix(states));
  }
}
