package dev.mislab.calibration;

import dev.mislab.analysis.Residuals;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Method;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** What one measurement says of MS2. It is small, so that many can be combined. */
public final class Survey {
  /** Entries of the response. More would not fit the limit on a text file. */
  private static final int MAX_RESPONSE_ENTRIES = 1 << 20;

  final Conditions conditions;
  final Source source;
  final boolean ideal;
  final List<Finding> findings;
  final Map<Integer, List<Uncertain>> response = new TreeMap<>();
  private final Fingerprint fingerprint = new Fingerprint();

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
    ideal = estimate.method() == Method.STRUCTURED;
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
    measureResponse(measurement, estimate);
  }

  /** Refuses a set-up whose calibration would be too large. Call it before the fit. */
  public static void requireSmall(Conditions conditions) {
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
    double[] std = estimate.thetaStd();
    return IntStream.range(0, std.length)
        .mapToObj(n -> Uncertain.measured(estimate.theta().get(n), std[n]))
        .toList();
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
    ResponseSolver solver = new ResponseSolver(measurement.patterns().at(0), estimate);
    for (int slab : residuals.usableSlabs()) {
      int position = measurement.positions()[slab];
      ComplexMatrix residual = residuals.at(slab);
      fingerprint.add(position, residual);
      List<Uncertain> row = solver.solve(slab, residual, residuals.keptPart(slab));
      if (row.stream().allMatch(entry -> Double.isFinite(entry.std() + entry.value().power()))) {
        response.put(position, row);
      }
    }
  }
}
