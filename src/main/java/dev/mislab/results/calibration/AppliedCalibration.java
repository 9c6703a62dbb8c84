package dev.mislab.results.calibration;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import dev.mislab.results.Analysis;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A calibration file that has been found to hold for a measurement, made or planned. */
public final class AppliedCalibration {
  private final String name;
  private final Calibration calibration;
  private final List<Finding> cautions;
  private final int[] positions;

  /**
   * Reads and checks a file.
   *
   * @param positions from 0, in the order of the slabs; a campaign may end before it has them all
   * @throws InputException if the file was made under other conditions
   */
  public AppliedCalibration(Path file, Conditions conditions, int[] positions) {
    name = file.toString();
    calibration = CalibrationFile.read(file);
    cautions = calibration.requireFits(name, conditions, positions);
    this.positions = positions.clone();
  }

  public FitOptions options() {
    ComplexMatrix d = calibration.d();
    // With as many rows as slabs, the estimator takes D to be in the slabs' order.
    boolean all = positions.length == d.rows();
    return FitOptions.of(Method.BALS).withResponse(all ? d.selectRows(positions) : d);
  }

  /** Adds what must be said with an estimate that used it. This fits again, without it. */
  public Analysis review(Analysis analysis) {
    List<Finding> findings =
        new ArrayList<>(
            contradictions(analysis.measurement(), analysis.estimate().options().progress()));
    calibration
        .ms1()
        .ifPresent(
            terms ->
                findings.addAll(terms.review(name, analysis.measurement(), analysis.estimate())));
    if (calibration.simulated() && !analysis.simulated()) {
      findings.add(
          Finding.warning(
              "calibration_simulated",
              name + " was made from SIMULATED data, and describes no real layer"));
    }
    return analysis.withCalibration(name).withFindings(findings).withFindings(cautions);
  }

  private List<Finding> contradictions(Measurement measurement, Progress progress) {
    Estimate independent;
    try {
      independent = Estimator.fit(measurement, FitOptions.of(Method.AUTO).withProgress(progress));
    } catch (InputException tooLittleData) {
      return Calibration.unchecked(name);
    }
    return calibration.contradictions(name, independent);
  }
}
