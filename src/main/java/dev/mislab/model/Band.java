package dev.mislab.model;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.math.BySlab;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * One measurement for each frequency. They share their patterns and positions, which are stored
 * once.
 *
 * @param frequenciesHz rising; empty for a radio's one measurement, which has no frequency axis
 * @param measurements with the patterns of one table of states, which {@link #at} corrects
 * @param states empty unless it is known how MS1's states change with frequency
 */
public record Band(
    double[] frequenciesHz, List<Measurement> measurements, Optional<States> states) {
  /** A band that begins lower was given in MHz or GHz. */
  public static final double LOWEST_HZ = 9000;

  /** A frequency may be asked for this far outside the band, as a part of it. */
  private static final double MARGIN = 0.01;

  /** The table that the patterns are made of, and the table at each frequency. */
  public record States(StateTable told, List<StateTable> byFrequency) {}

  public Band(double[] frequenciesHz, List<Measurement> measurements) {
    this(frequenciesHz, measurements, Optional.empty());
  }

  public Band {
    requireAxis(frequenciesHz, measurements.size());
  }

  /** Refuses frequencies that cannot be those of so many measurements. */
  public static void requireAxis(double[] frequenciesHz, int count) {
    if (count != Math.max(1, frequenciesHz.length)) {
      throw InputException.of(
          "frequencies_hz has %s, but Y has %d on its last axis; give one for each",
          Text.count(frequenciesHz.length, "value"), count);
    }
    for (int f = 0; f < frequenciesHz.length; f++) {
      if (!(frequenciesHz[f] > (f == 0 ? 0 : frequenciesHz[f - 1]))
          || Double.isInfinite(frequenciesHz[f])) {
        throw InputException.of(
            "frequencies_hz must be above 0 and rise, but value %d is %s; sort it, and Y with it",
            f + 1, frequenciesHz[f]);
      }
    }
    if (frequenciesHz.length > 0 && frequenciesHz[0] < LOWEST_HZ) {
      throw InputException.of(
          "frequencies_hz begins at %s; give them in Hz, such as 5.8e9", frequenciesHz[0]);
    }
  }

  /** A measurement with no frequency axis. */
  public static Band of(Measurement measurement) {
    return new Band(new double[0], List.of(measurement));
  }

  /** Whether files and results have an axis of frequencies, which may be of length 1. */
  public boolean isSwept() {
    return frequenciesHz.length > 0;
  }

  public int size() {
    return measurements.size();
  }

  /** The index of the frequency that is nearest. One that lies well outside them is refused. */
  public static int nearest(double[] frequenciesHz, double wantedHz) {
    if (frequenciesHz.length == 0) {
      throw new InputException("this data has no axis of frequencies; leave out --frequency-hz");
    }
    int last = frequenciesHz.length - 1;
    if (!(wantedHz >= frequenciesHz[0] * (1 - MARGIN)
        && wantedHz <= frequenciesHz[last] * (1 + MARGIN))) {
      throw InputException.of(
          "%.6g Hz is not in the band from %s to %s; give the frequency in hertz, such as %.4ge9",
          wantedHz,
          Text.gigahertz(frequenciesHz[0]),
          Text.gigahertz(frequenciesHz[last]),
          frequenciesHz[0] / 1e9);
    }
    return IntStream.rangeClosed(0, last)
        .boxed()
        .min(Comparator.comparingDouble(f -> Math.abs(frequenciesHz[f] - wantedHz)))
        .orElseThrow();
  }

  /** One frequency alone, with no axis of frequencies. */
  public Band alone(int f) {
    return new Band(
        new double[0],
        List.of(at(f)),
        states
            .map(known -> known.byFrequency.get(f))
            .map(table -> new States(table, List.of(table))));
  }

  /** The index of the frequency in the middle. */
  public int centre() {
    return size() / 2;
  }

  /** The measurement at one frequency, with what the states do there in its patterns. */
  public Measurement at(int f) {
    return measurements.get(f).withPatterns(told -> patternsAt(f, told));
  }

  public BySlab patternsAt(int f, BySlab told) {
    return states.map(known -> known.told.restate(told, known.byFrequency.get(f))).orElse(told);
  }
}
