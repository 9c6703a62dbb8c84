package dev.mislab.results.calibration;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Measurement;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;

/** A calibration file that has been found to hold for a measurement, made or planned. */
public final class AppliedCalibration {
  private final String name;

  /** One for each frequency. */
  private final List<Calibration> band;

  private final Calibration atCarrier;
  private final int[] positions;

  /**
   * Reads and checks a file.
   *
   * @param positions from 0, in the order of the slabs; a campaign may end before it has them all
   * @throws InputException if the file was made under other conditions
   */
  public AppliedCalibration(Path file, Conditions conditions, int[] positions) {
    name = file.toString();
    band = CalibrationFile.read(file);
    atCarrier = Calibration.nearest(band, conditions.carrierHz());
    atCarrier.requireFits(name, conditions, positions);
    this.positions = positions.clone();
  }

  /** Refuses a band with a frequency that was not calibrated. */
  public void requireCovers(double[] frequenciesHz) {
    for (double hz : frequenciesHz) {
      if (band.stream().noneMatch(one -> one.conditions().isAt(hz))) {
        throw InputException.of(
            "%s has no response of MS2 at %s; calibrate from a run with the same sweep, or leave out --calibration",
            name, Text.gigahertz(hz));
      }
    }
  }

  /** For the carrier, or the middle of the band. */
  public FitOptions options() {
    return options(atCarrier);
  }

  private FitOptions options(Calibration one) {
    ComplexMatrix d = one.d();
    // With as many rows as slabs, the estimator takes D to be in the slabs' order.
    boolean all = positions.length == d.rows();
    return FitOptions.of(Method.BALS).withResponse(all ? d.selectRows(positions) : d);
  }

  /** Estimates with it, and then tests it by a fit without it: of a band, at the middle. */
  public Analysis analyse(Input input, Progress progress) {
    MeasurementFile data = input.data();
    double[] frequenciesHz = data.band().frequenciesHz();
    requireCovers(frequenciesHz);
    List<Calibration> used =
        frequenciesHz.length == 0
            ? List.of(atCarrier)
            : Arrays.stream(frequenciesHz)
                .mapToObj(hz -> Calibration.nearest(band, OptionalDouble.of(hz)))
                .toList();
    used.forEach(one -> one.requireFits(name, one.conditions(), positions));
    // The findings of a band's middle cover all its frequencies.
    Calibration centre = used.get(data.band().centre());
    List<Finding> cautions = centre.requireFits(name, Conditions.of(data), positions);
    Analysis analysis =
        input.analyse(f -> options(used.get(f)).withProgress(progress), (estimate, f) -> {});
    return review(centre, analysis, progress).withFindings(cautions);
  }

  private Analysis review(Calibration calibration, Analysis analysis, Progress progress) {
    List<Finding> findings =
        new ArrayList<>(contradictions(calibration, analysis.measurement(), progress));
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
    return analysis.withCalibration(name).withFindings(findings);
  }

  private List<Finding> contradictions(
      Calibration calibration, Measurement measurement, Progress progress) {
    Estimate independent;
    try {
      independent = Estimator.fit(measurement, FitOptions.of(Method.AUTO).withProgress(progress));
    } catch (InputException tooLittleData) {
      return Calibration.unchecked(name);
    }
    return calibration.contradictions(name, independent);
  }
}
