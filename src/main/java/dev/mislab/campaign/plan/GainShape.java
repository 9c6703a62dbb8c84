package dev.mislab.campaign.plan;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.device.Gains;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What each reading of an analyser or a script holds, as its first reading showed.
 *
 * <p>A campaign checks and stores a reading as one wide matrix, in which the rx x tx matrices of
 * the frequencies stand side by side.
 *
 * @param frequenciesHz empty if the reader names none, and gives one matrix
 */
public record GainShape(int rx, int tx, double[] frequenciesHz, boolean hasPhase) {
  /** An instrument that answers in text rounds its frequencies. */
  private static final double SAME_FREQUENCY = 1e-9;

  public GainShape {
    if (rx < 1 || tx < 1 || rx > Limits.ANTENNAS || tx > Limits.ANTENNAS) {
      throw InputException.of(
          "a reading has %d x %d antennas, and each side must have from 1 to %d; frequencies go on the last axis",
          rx, tx, Limits.ANTENNAS);
    }
  }

  public static GainShape of(Gains gains) {
    Band.requireAxis(gains.frequenciesHz(), gains.values().size());
    ComplexMatrix first = gains.values().get(0);
    return new GainShape(
        first.rows(), first.columns(), gains.frequenciesHz().clone(), gains.hasPhase());
  }

  /** F, the number of matrices. */
  public int points() {
    return Math.max(1, frequenciesHz.length);
  }

  /** The complex numbers in a reading. */
  public int entries() {
    return rx * tx * points();
  }

  public ComplexMatrix join(Gains gains) {
    return ComplexMatrix.of(rx, tx * points(), (r, c) -> gains.values().get(c / tx).get(r, c % tx));
  }

  public Gains split(ComplexMatrix wide) {
    List<ComplexMatrix> values =
        IntStream.range(0, points())
            .mapToObj(f -> ComplexMatrix.of(rx, tx, (r, t) -> wide.get(r, f * tx + t)))
            .toList();
    return new Gains(frequenciesHz, values, hasPhase);
  }

  /** Says how another shape differs from this one, if it does. */
  public Optional<String> changeTo(GainShape now) {
    if (!toString().equals(now.toString())) {
      return Optional.of("it gave " + this + ", and now gives " + now);
    }
    return IntStream.range(0, frequenciesHz.length)
        .filter(f -> !(Math.abs(now.frequenciesHz[f] / frequenciesHz[f] - 1) <= SAME_FREQUENCY))
        .mapToObj(
            f ->
                Text.format(
                    "frequency %d was %.0f Hz and is now %.0f Hz",
                    f + 1, frequenciesHz[f], now.frequenciesHz[f]))
        .findFirst();
  }

  @Override
  public String toString() {
    int count = frequenciesHz.length;
    return Text.format("%d x %d %s", rx, tx, hasPhase ? "gains" : "powers")
        + (count == 0 ? "" : " at " + count + (count == 1 ? " frequency" : " frequencies"));
  }
}
