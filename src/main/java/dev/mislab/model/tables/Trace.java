package dev.mislab.model.tables;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;

/** One state's response over frequency. */
final class Trace {
  /** A carrier this near the end of a sweep, relatively, is on it. */
  private static final double NEAR = 1e-4;

  /** An element changes little over this part of the carrier, so a lone point that near will do. */
  private static final double NEAR_ALONE = 0.01;

  /** Between points further apart in phase, the turn could be either way round. */
  private static final double LARGEST_STEP_RAD = Math.PI / 2;

  private static final Map<String, Double> HZ =
      Map.of("hz", 1.0, "khz", 1e3, "mhz", 1e6, "ghz", 1e9);

  private final String name;
  private final NavigableMap<Double, Complex> points = new TreeMap<>();
  private final Numbers phasesDeg = new Numbers();
  private boolean givenInDegrees;

  /** {@code name} begins every message. */
  Trace(String name) {
    this.name = name;
  }

  /** The size in hertz of a unit in lower case, if it is one of frequency. */
  static Optional<Double> unitHz(String unit) {
    return Optional.ofNullable(HZ.get(unit));
  }

  /** Whether a value that has no unit is near the carrier in any unit. */
  static boolean mayBeAt(double frequency, double carrierHz) {
    return HZ.values().stream().anyMatch(hz -> isNear(frequency * hz, carrierHz));
  }

  static boolean isNear(double frequencyHz, double carrierHz) {
    return Math.abs(frequencyHz - carrierHz) <= NEAR_ALONE * carrierHz;
  }

  /** Whether every phase was given in degrees, and is as small as radians would be. */
  boolean hasOnlySmallDegrees() {
    return givenInDegrees && phasesDeg.areWithinTurn();
  }

  void add(CsvRow row, double frequencyHz, Complex response, boolean inDegrees) {
    givenInDegrees = inDegrees;
    phasesDeg.add(new Complex(Math.toDegrees(response.phaseRad()), 0));
    if (points.put(frequencyHz, response) != null) {
      throw row.problem(
          "this state and frequency are given twice; keep one row, and one sweep of a state");
    }
  }

  /** Interpolates magnitude and phase, since a cable's delay turns the response in a circle. */
  Complex at(OptionalDouble carrierHz) {
    if (points.isEmpty()) {
      throw problem("has no measured points; save it again");
    }
    double hz =
        carrierHz.orElseThrow(
            () ->
                problem(
                    "is a sweep, and the carrier is not known; keep only the carrier's row for each state, in one table"));
    if (hz < points.firstKey() * (1 - NEAR) || hz > points.lastKey() * (1 + NEAR)) {
      throw problem(
          "covers %.6g to %.6g GHz, but the carrier is at %.6g GHz; check its unit of frequency and carrier_hz under [radio], or measure there",
          points.firstKey() / 1e9, points.lastKey() / 1e9, hz / 1e9);
    }
    Map.Entry<Double, Complex> below =
        Objects.requireNonNullElse(points.floorEntry(hz), points.firstEntry());
    Map.Entry<Double, Complex> above =
        Objects.requireNonNullElse(points.ceilingEntry(hz), points.lastEntry());
    Complex from = below.getValue();
    Complex to = above.getValue();
    if (from.power() == 0 || to.power() == 0) {
      throw problem("is zero at the carrier; check that it was measured");
    }
    double span = above.getKey() - below.getKey();
    double share = span == 0 ? 0 : (hz - below.getKey()) / span;
    double stepRad = to.dividedBy(from).phaseRad();
    if (Math.abs(stepRad) > LARGEST_STEP_RAD && share > NEAR && share < 1 - NEAR) {
      throw problem(
          "turns by %.0f degrees between the two points around the carrier; sweep more finely, or with a point on the carrier",
          Math.abs(Math.toDegrees(stepRad)));
    }
    return Complex.polar(
        from.magnitude() + share * (to.magnitude() - from.magnitude()),
        from.phaseRad() + share * stepRad);
  }

  private InputException problem(String template, Object... values) {
    return new InputException(name + " " + Text.format(template, values));
  }
}
