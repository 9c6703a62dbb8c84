package dev.mislab.results.calibration;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.terms.WindowLayer;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.results.Residuals;
import dev.mislab.results.Uncertain;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** What one measurement says of MS2. It is small, so that many can be combined. */
public final class Survey {
  /** Entries of the response. More would not fit the limit on a text file. */
  private static final int MAX_RESPONSE_ENTRIES = 1 << 20;

  final Conditions conditions;
  final Source source;
  final boolean ideal;

  /** Whether theta and any footprint explain the data, with no free D. */
  final boolean rigid;

  final List<Tap> footprint;
  final Optional<FixedLayerTerms> ms1;
  final double expectedNmseDb;
  final List<Finding> findings;
  final Map<Integer, List<Uncertain>> response = new TreeMap<>();
  private final Fingerprint fingerprint;

  /**
   * Reads MS2 from an estimate that was made with error bars and without a given D.
   *
   * @throws InputException if the measurement cannot determine theta
   */
  public Survey(
      String name,
      Conditions conditions,
      boolean simulated,
      Measurement measurement,
      Estimate estimate) {
    this.conditions = conditions;
    rigid = estimate.method() == Method.STRUCTURED;
    footprint = footprintOf(estimate, conditions.geometry().ms2());
    ideal = rigid && footprint.isEmpty();
    ms1 = FixedLayerTerms.of(name, estimate);
    expectedNmseDb = estimate.expectedNmseDb();
    findings = estimate.findings();
    source =
        new Source(
            name,
            Fingerprint.sha256(measurement.y()),
            simulated,
            estimate.trustworthy(),
            estimate.method().label(),
            measurement.y().slots() * measurement.y().positions() - estimate.outliers().size(),
            thetaOf(estimate));
    requireDetermined();
    fingerprint = new Fingerprint(measurement, estimate.noiseVariance());
    measureResponse(estimate.linearisedMeasurement(), estimate.linearPart());
  }

  /** Refuses a set-up whose calibration would be too large. Call it before the fit. */
  public static void requireSmall(Conditions conditions) {
    conditions.geometry().requireMs2("a calibration");
    int positions = conditions.geometry().positions().count();
    int elements = conditions.geometry().ms1().count();
    if ((long) positions * elements > MAX_RESPONSE_ENTRIES) {
      throw new InputException(
          Text.format(
              "%d positions of %d elements are past the limit of %d entries in a calibration; take"
                  + " theta from `mislab estimate` instead",
              positions, elements, MAX_RESPONSE_ENTRIES));
    }
  }

  static List<Uncertain> thetaOf(Estimate estimate) {
    return Uncertain.of(estimate.theta(), estimate.thetaStd()).stream()
        .map(e -> Uncertain.measured(e.value(), e.std()))
        .toList();
  }

  /** The taps around MS2. Those under it are theta. */
  private static List<Tap> footprintOf(Estimate estimate, GridSize ms2) {
    List<Tap> taps = new ArrayList<>();
    for (FittedArray array : estimate.arrays()) {
      if (array.name().equals(WindowLayer.FOOTPRINT)) {
        int margin = (array.values().rows() - ms2.rows()) / 2;
        taps.addAll(Tap.of(array, margin, margin));
      }
    }
    taps.removeIf(tap -> tap.isWithin(ms2));
    return taps;
  }

  boolean sharesDataWith(Survey other) {
    return source.sha256().equals(other.source.sha256()) || fingerprint.overlaps(other.fingerprint);
  }

  private void requireDetermined() {
    if (!source.theta().stream().allMatch(element -> element.std() < 1)) {
      throw new InputException(
          source.name()
              + " cannot determine every element of MS2; measure more positions or slots, or leave"
              + " it out"
              + (findings.isEmpty() ? "" : " (" + findings.get(0).message() + ")"));
    }
  }

  private void measureResponse(Measurement measurement, Estimate estimate) {
    Residuals residuals = new Residuals(measurement, estimate);
    ResponseSolver solver = new ResponseSolver(measurement, estimate);
    for (int slab : residuals.usableSlabs()) {
      int position = measurement.positions()[slab];
      List<Uncertain> row = solver.solve(slab, residuals.at(slab), residuals.keptPart(slab));
      if (row.stream().allMatch(entry -> Double.isFinite(entry.std() + entry.value().power()))) {
        response.put(position, row);
      }
    }
  }
}
