package dev.mislab.model;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One measurement for each frequency. They share their patterns and positions, which are stored
 * once.
 *
 * @param frequenciesHz rising; empty for a radio's one measurement, which has no frequency axis
 */
public record Band(double[] frequenciesHz, List<Measurement> measurements) {
  public Band {
    requireAxis(frequenciesHz, measurements.size());
  }

  /** Refuses frequencies that cannot be those of so many measurements. */
  public static void requireAxis(double[] frequenciesHz, int count) {
    if (count != Math.max(1, frequenciesHz.length)) {
      throw new InputException(
          Text.format(
              "frequencies_hz has %s, but Y has %d on its last axis; give one for each",
              Text.count(frequenciesHz.length, "value"), count));
    }
    for (int f = 0; f < frequenciesHz.length; f++) {
      if (!(frequenciesHz[f] > (f == 0 ? 0 : frequenciesHz[f - 1]))
          || Double.isInfinite(frequenciesHz[f])) {
        throw new InputException(
            Text.format(
                "frequencies_hz must be above 0 and rise, but value %d is %s; sort it, and Y with it",
                f + 1, frequenciesHz[f]));
      }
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

  /** The index of the measured frequency that is nearest. */
  public int nearest(double frequencyHz) {
    return IntStream.range(0, frequenciesHz.length)
        .boxed()
        .min(Comparator.comparingDouble(f -> Math.abs(frequenciesHz[f] - frequencyHz)))
        .orElse(0);
  }

  /** The measurement in the middle of the band, or the only one. */
  public Measurement centre() {
    return measurements.get(size() / 2);
  }
}
