package dev.mislab.calibration;

import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * How one element of MS2 differs between two measurements.
 *
 * @param element counted from 0
 * @param errorBars the distance, in standard deviations of the complex difference
 * @param significant whether noise cannot account for it
 */
public record Change(
    int element, double phaseDeg, double lossDb, double errorBars, boolean significant) {
  /** The chance that noise alone flags any element of a layer. */
  static final double FALSE_ALARM = 1e-3;

  private static final int DESCRIBED = 4;

  static List<Change> between(List<Uncertain> before, List<Uncertain> after) {
    double threshold = Math.log(before.size() / FALSE_ALARM);
    return IntStream.range(0, before.size())
        .mapToObj(n -> of(n, before.get(n), after.get(n), threshold))
        .toList();
  }

  static String describeSignificant(List<Change> changes) {
    List<Change> significant = changes.stream().filter(Change::significant).toList();
    String first =
        significant.stream()
            .limit(DESCRIBED)
            .map(Change::describe)
            .collect(Collectors.joining(", "));
    int more = significant.size() - DESCRIBED;
    return more > 0 ? first + ", and " + more + " more" : first;
  }

  private static Change of(int element, Uncertain before, Uncertain after, double threshold) {
    Complex ratio = after.value().dividedBy(before.value());
    double chiSquare = before.chiSquare(after);
    return new Change(
        element,
        Math.toDegrees(ratio.phaseRad()),
        -Decibels.of(ratio.power()),
        Math.sqrt(chiSquare),
        chiSquare > threshold);
  }

  private String describe() {
    return Text.format(
        "MS2 element %d differs by %+.2f degrees and %+.3f dB of loss",
        element + 1, phaseDeg, lossDb);
  }
}
