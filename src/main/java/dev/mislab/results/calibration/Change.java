package dev.mislab.results.calibration;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import dev.mislab.results.Uncertain;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.GammaDistribution;

/**
 * How one element of MS2, or one state of MS1, differs between two measurements.
 *
 * @param element counted from 0
 * @param errorBars the distance, in standard deviations of the complex difference
 * @param significant whether noise cannot account for it
 */
public record Change(
    int element, double phaseDeg, double lossDb, double errorBars, boolean significant) {
  /** The chance that noise alone flags any element of a layer. */
  public static final double FALSE_ALARM = 1e-3;

  /** The errors within a position are not quite independent, and their bars are estimates. */
  private static final double RESPONSE_SLACK = 1.1;

  private static final int DESCRIBED = 4;

  public static List<Change> between(List<Uncertain> before, List<Uncertain> after) {
    double threshold = Math.log(before.size() / FALSE_ALARM);
    return IntStream.range(0, before.size())
        .mapToObj(n -> of(n, before.get(n), after.get(n), threshold))
        .toList();
  }

  /**
   * The changes of MS1's states, after the common factor and offset that fit best: the cascade
   * holds the one, and leakage may hold the other. Fewer than three states can show no change.
   */
  public static List<Change> ofStates(List<Uncertain> before, List<Uncertain> after) {
    if (before.size() < 3) {
      return List.of();
    }
    List<Integer> kept = new ArrayList<>(IntStream.range(0, before.size()).boxed().toList());
    List<Change> plain = aligned(before, after, kept);
    List<Change> changes = plain;
    // A changed state would pull the factor and the offset, and the others would look changed too.
    while (kept.stream().map(changes::get).anyMatch(Change::significant)) {
      if (kept.size() <= Math.max(3, before.size() / 2 + 1)) {
        return plain;
      }
      Change worst =
          kept.stream()
              .map(changes::get)
              .max(Comparator.comparingDouble(Change::errorBars))
              .orElseThrow();
      kept.remove(Integer.valueOf(worst.element));
      changes = aligned(before, after, kept);
    }
    return changes;
  }

  /** The changes of all states, after the factor and offset that fit those that are kept. */
  private static List<Change> aligned(
      List<Uncertain> before, List<Uncertain> after, List<Integer> kept) {
    Complex meanBefore = mean(kept.stream().map(before::get).toList());
    Complex meanAfter = mean(kept.stream().map(after::get).toList());
    Complex match = Complex.ZERO;
    double energy = 0;
    for (int k : kept) {
      Complex centred = after.get(k).value().minus(meanAfter);
      match = match.plus(centred.conjugate().times(before.get(k).value().minus(meanBefore)));
      energy += centred.power();
    }
    Complex factor = match.times(1 / energy);
    return between(
        before,
        after.stream()
            .map(
                state ->
                    new Uncertain(
                        state.value().minus(meanAfter).times(factor).plus(meanBefore),
                        state.std() * factor.magnitude()))
            .toList());
  }

  /** Whether two responses are further apart than noise allows, where both were measured. */
  public static boolean inResponse(
      Map<Integer, List<Uncertain>> a, Map<Integer, List<Uncertain>> b) {
    double chiSquare = 0;
    int entries = 0;
    for (Map.Entry<Integer, List<Uncertain>> row : a.entrySet()) {
      List<Uncertain> other = b.getOrDefault(row.getKey(), List.of());
      for (int m = 0; m < other.size(); m++) {
        chiSquare += row.getValue().get(m).chiSquare(other.get(m));
        entries++;
      }
    }
    return entries > 0 && chiSquare > RESPONSE_SLACK * limit(entries);
  }

  /** The sum of so many chi-square terms that noise exceeds with the chance of a false alarm. */
  public static double limit(double terms) {
    return new GammaDistribution(null, terms, 1).inverseCumulativeProbability(1 - FALSE_ALARM);
  }

  private static Complex mean(List<Uncertain> values) {
    return values.stream()
        .map(Uncertain::value)
        .reduce(Complex.ZERO, Complex::plus)
        .times(1.0 / values.size());
  }

  /** The same change, of another element or state. */
  public Change numbered(int other) {
    return new Change(other, phaseDeg, lossDb, errorBars, significant);
  }

  public ObjectNode toJson() {
    ObjectNode json = Json.object().put("changed", significant);
    json.set("phase_deg", Json.number(phaseDeg));
    json.set("loss_db", Json.number(lossDb));
    return json.set("error_bars", Json.number(errorBars));
  }

  @Override
  public String toString() {
    String mark = significant ? ", CHANGED" : "";
    return Text.format(
        "%+7.2f degrees, loss %+6.3f dB: %.1f error bars%s", phaseDeg, lossDb, errorBars, mark);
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
