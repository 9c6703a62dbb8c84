package dev.mislab.results.comparison;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.results.Readings.Reading;
import dev.mislab.results.SavedResult;
import dev.mislab.results.calibration.Change;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * How cascade B differs from cascade A, after one common gain. That gain holds the drift and the
 * radios' own gain and phase, which no two runs share, so it does not count as a change.
 *
 * @param gain what A is multiplied by
 * @param changeDb the energy of the difference, over that of B
 * @param expectedDb the same, if the error bars alone were to explain it
 * @param errorBars the root mean square of the difference, in error bars
 * @param elements one for each element of MS1 that both results determine
 * @param byAntennaGains whether a gain for each pair of antennas would explain all of a change
 */
record CascadeChange(
    Complex gain,
    double changeDb,
    double expectedDb,
    double errorBars,
    boolean changed,
    List<Change> elements,
    boolean byAntennaGains) {
  /** Error bars are estimates themselves, so a variance may be this many times too small. */
  private static final double SLACK = 1.5;

  /** Noiseless results still differ by rounding. This is a part of an entry's power. */
  private static final double LEAST_VARIANCE = 1e-12;

  private static final int REWEIGHTINGS = 12;

  /** One entry of both cascades, with the variances of its errors. */
  private record Entry(
      int pair, int element, Complex a, double varianceA, Complex b, double varianceB) {
    double difference(Complex gain) {
      return b.minus(a.times(gain)).power();
    }

    double variance(Complex gain) {
      return varianceB + gain.power() * varianceA;
    }

    Entry withATimes(Complex gain) {
      return new Entry(pair, element, a.times(gain), varianceA * gain.power(), b, varianceB);
    }
  }

  /** Compares two results of the same shape. It is empty if no entry has error bars in both. */
  static Optional<CascadeChange> of(SavedResult a, SavedResult b) {
    List<Entry> entries = entries(a, b);
    if (entries.isEmpty()) {
      return Optional.empty();
    }
    CascadeChange change = after(commonGain(entries), entries, false);
    boolean byAntennas = change.changed && !afterAntennaGains(entries).changed;
    return Optional.of(byAntennas ? after(change.gain, entries, true) : change);
  }

  /**
   * Compares powers, as the amplitudes of a cascade with one pair of antennas. An amplitude's error
   * is real, and so as likely to be large as a complex error of twice its variance.
   */
  static CascadeChange ofPowers(List<Reading> a, List<Reading> b) {
    ToDoubleFunction<Reading> variance =
        r -> r.powerStd() * r.powerStd() / (2 * r.power()) + LEAST_VARIANCE * r.power();
    Function<Reading, Complex> amplitude = r -> new Complex(Math.sqrt(r.power()), 0);
    List<Entry> entries =
        IntStream.range(0, a.size())
            .mapToObj(
                i ->
                    new Entry(
                        0,
                        i,
                        amplitude.apply(a.get(i)),
                        variance.applyAsDouble(a.get(i)),
                        amplitude.apply(b.get(i)),
                        variance.applyAsDouble(b.get(i))))
            .toList();
    // With fewer than three, a common gain cannot be told from a change.
    return after(entries.size() < 3 ? Complex.ONE : commonGain(entries), entries, false);
  }

  double gainDb() {
    return Decibels.of(gain.power());
  }

  double gainDeg() {
    return Math.toDegrees(gain.phaseRad());
  }

  /** The elements of MS1, from 0, that have changed beyond doubt by themselves. */
  List<Integer> changedElements() {
    return elements.stream().filter(Change::significant).map(Change::element).toList();
  }

  ObjectNode toJson() {
    ObjectNode json = Json.fields(this).without(List.of("gain", "by_antenna_gains"));
    json.put("explained_by_antenna_gains", byAntennaGains).put("gain_phase_deg", gainDeg());
    json.set("gain_db", Json.number(gainDb()));
    ArrayNode list = json.putArray("elements");
    elements.forEach(change -> list.add(change.toJson().put("element", change.element() + 1)));
    return json;
  }

  private static List<Entry> entries(SavedResult first, SavedResult second) {
    ComplexMatrix a = first.cascade();
    ComplexMatrix b = second.cascade();
    double least = LEAST_VARIANCE / a.rows() / a.columns();
    double leastA = least * a.energy();
    double leastB = least * b.energy();
    List<Entry> entries = new ArrayList<>();
    for (int m = 0; m < a.columns(); m++) {
      for (int pair = 0; pair < a.rows(); pair++) {
        double varianceA = Math.pow(first.fit().cascadeStd()[pair][m], 2) + leastA;
        double varianceB = Math.pow(second.fit().cascadeStd()[pair][m], 2) + leastB;
        if (Double.isFinite(varianceA + varianceB) && varianceA * varianceB > 0) {
          entries.add(new Entry(pair, m, a.get(pair, m), varianceA, b.get(pair, m), varianceB));
        }
      }
    }
    return entries;
  }

  /**
   * A few changed elements would pull the gain, and make all others look changed, so they count
   * less.
   */
  private static Complex commonGain(List<Entry> entries) {
    Collection<List<Entry>> elements = byElement(entries);
    double limit = elementLimit(elements.size());
    Complex plain = gain(entries, entry -> 1);
    Complex gain = plain;
    for (int round = 0; round < REWEIGHTINGS; round++) {
      Map<Integer, Double> weights = new HashMap<>();
      for (List<Entry> element : elements) {
        weights.put(element.get(0).element, 1 / (1 + chiSquare(element, gain) / limit));
      }
      gain = gain(entries, entry -> weights.getOrDefault(entry.element, 0.0));
    }
    return 2 * after(gain, entries, false).changedElements().size() < elements.size()
        ? gain
        : plain;
  }

  /** Both sides are noisy, so the size comes from their powers: least squares would shrink it. */
  private static Complex gain(List<Entry> entries, ToDoubleFunction<Entry> weight) {
    Complex match = Complex.ZERO;
    double allA = 0;
    double allB = 0;
    double noiseA = 0;
    double noiseB = 0;
    for (Entry entry : entries) {
      double w = weight.applyAsDouble(entry);
      match = match.plus(entry.a.conjugate().times(entry.b).times(w));
      allA += w * entry.a.power();
      allB += w * entry.b.power();
      noiseA += w * entry.varianceA;
      noiseB += w * entry.varianceB;
    }
    double powerA = Math.max(allA / 2, allA - noiseA);
    double powerB = Math.max(allB / 2, allB - noiseB);
    return powerA > 0 ? Complex.polar(Math.sqrt(powerB / powerA), match.phaseRad()) : Complex.ONE;
  }

  private static CascadeChange afterAntennaGains(List<Entry> entries) {
    List<Entry> aligned = new ArrayList<>();
    for (List<Entry> pair : entries.stream().collect(Collectors.groupingBy(Entry::pair)).values()) {
      Complex gain = gain(pair, entry -> 1);
      pair.forEach(entry -> aligned.add(entry.withATimes(gain)));
    }
    return after(Complex.ONE, aligned, false);
  }

  private static CascadeChange after(Complex gain, List<Entry> entries, boolean byAntennaGains) {
    Collection<List<Entry>> groups = byElement(entries);
    double limit = elementLimit(groups.size());
    List<Change> elements = groups.stream().map(element -> change(element, gain, limit)).toList();
    // Errors are shared within an element, and between elements when the slots are few, so only
    // half as many values as there are elements count as independent.
    double independent = Math.max(1, groups.size() / 2.0);
    double wholeLimit = SLACK * Change.limit(independent) / independent;
    double chiSquare = chiSquare(entries, gain);
    double energy = sum(entries, entry -> entry.b.power());
    return new CascadeChange(
        gain,
        Decibels.of(sum(entries, entry -> entry.difference(gain)) / energy),
        Decibels.of(sum(entries, entry -> entry.variance(gain)) / energy),
        Math.sqrt(chiSquare),
        chiSquare > wholeLimit || elements.stream().anyMatch(Change::significant),
        elements,
        byAntennaGains);
  }

  private static Change change(List<Entry> element, Complex gain, double limit) {
    Complex match =
        element.stream()
            .map(entry -> entry.a.times(gain).conjugate().times(entry.b))
            .reduce(Complex.ZERO, Complex::plus);
    double chiSquare = chiSquare(element, gain);
    return new Change(
        element.get(0).element,
        Math.toDegrees(match.phaseRad()),
        Decibels.of(
            gain.power()
                * sum(element, entry -> entry.a.power())
                / sum(element, entry -> entry.b.power())),
        Math.sqrt(chiSquare),
        chiSquare > limit);
  }

  /** An element's entries may all share one error, so together they count as one value. */
  private static double elementLimit(int elements) {
    return SLACK * Math.log(elements / Change.FALSE_ALARM);
  }

  /** The mean over the entries, which is 1 if only noise parts the two. */
  private static double chiSquare(List<Entry> entries, Complex gain) {
    return sum(entries, entry -> entry.difference(gain) / entry.variance(gain)) / entries.size();
  }

  private static Collection<List<Entry>> byElement(List<Entry> entries) {
    return entries.stream()
        .collect(Collectors.groupingBy(Entry::element, TreeMap::new, Collectors.toList()))
        .values();
  }

  private static double sum(List<Entry> entries, ToDoubleFunction<Entry> term) {
    return entries.stream().mapToDouble(term).sum();
  }
}
