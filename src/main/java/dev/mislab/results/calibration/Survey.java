package dev.mislab.results.calibration;

import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.terms.Footprint;
import dev.mislab.estimate.terms.MovingPorts;
import dev.mislab.math.Tensor;
import dev.mislab.model.Band;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.results.SavedResult;
import dev.mislab.results.Uncertain;
import dev.mislab.results.calibration.Calibration.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What one measurement says of MS2. It is small, so that many can be combined.
 *
 * @param alone the calibration that it gives by itself
 */
public record Survey(Calibration alone, double expectedNmseDb, Fingerprint fingerprint) {
  /** Entries of the response. More would not fit the limit on a text file. */
  private static final int MAX_RESPONSE_ENTRIES = 1 << 20;

  /** Fits a measurement, and gives one survey for each of its frequencies. */
  public static List<Survey> of(Input input, Progress progress) {
    String name = input.path().toString();
    MeasurementFile data = input.data();
    Band band = data.band();
    Geometry geometry = Conditions.of(data).geometry();
    requireSmall(geometry, 1);
    Map<Integer, Survey> surveys = new TreeMap<>();
    Analysis analysis =
        input.analyse(
            f -> FitOptions.of(Method.AUTO).withProgress(progress),
            (estimate, f) -> {
              surveys.put(
                  f, of(name, data.at(band.frequenciesHz()[f]), estimate, f == band.centre()));
              requireSmall(
                  geometry,
                  surveys.values().stream().filter(s -> !s.alone.response().isEmpty()).count());
            });
    if (!band.isSwept()) {
      return List.of(of(name, data, analysis.estimate(), true));
    }
    // The middle stands for the band, wherever only one frequency is shown.
    SavedResult whole = analysis.result();
    surveys.replaceAll(
        (f, s) ->
            new Survey(
                s.alone.judged((f == band.centre() ? whole : whole.band().get(f)).findings()),
                s.expectedNmseDb,
                s.fingerprint));
    return List.copyOf(surveys.values());
  }

  /**
   * Reads MS2 from an estimate that was made with error bars and without a given D.
   *
   * @param withResponse false to measure the response by position only if D needs it
   * @throws InputException if the measurement cannot determine theta
   */
  static Survey of(String name, MeasurementFile data, Estimate estimate, boolean withResponse) {
    Conditions conditions = Conditions.of(data);
    Measurement measurement = data.measurement();
    List<Uncertain> theta = thetaOf(estimate);
    if (!theta.stream().allMatch(element -> element.std() < 1)) {
      throw InputException.of(
          "%s cannot determine every element of MS2 (%s); measure more positions or slots, or leave it out%s",
          name,
          conditions.describe(),
          estimate.findings().isEmpty() ? "" : " (" + estimate.findings().get(0).message() + ")");
    }
    Tensor y = measurement.y();
    int snapshots = y.slots() * y.positions() - estimate.outliers().size();
    // What ports do at an element depends on the channel there, and not on the offset alone.
    boolean rigid =
        estimate.method() == Method.STRUCTURED
            && !estimate.terms().contains(MovingPorts.ABSENT.key());
    List<Tap> footprint = footprintOf(estimate, conditions.geometry().ms2());
    Calibration alone =
        new Calibration(
            conditions,
            theta,
            rigid && footprint.isEmpty(),
            footprint,
            FixedLayerTerms.of(name, estimate),
            withResponse || !rigid ? ResponseSolver.measure(estimate) : Map.of(),
            List.of(
                new Source(
                    name,
                    Fingerprint.sha256(y),
                    data.simulated(),
                    estimate.trustworthy(),
                    estimate.method().label(),
                    snapshots,
                    theta)),
            estimate.findings());
    return new Survey(
        alone, estimate.expectedNmseDb(), new Fingerprint(measurement, estimate.noiseVariance()));
  }

  /** Refuses a calibration that would be too large, with the response at so many frequencies. */
  static void requireSmall(Geometry geometry, long frequencies) {
    geometry.requireMs2("a calibration");
    int positions = geometry.positions().count();
    int elements = geometry.ms1().count();
    if ((long) positions * elements * frequencies > MAX_RESPONSE_ENTRIES) {
      throw InputException.of(
          "%d positions of %d elements%s are past the limit of %d entries in a calibration; %s",
          positions,
          elements,
          frequencies > 1 ? " at " + frequencies + " frequencies" : "",
          MAX_RESPONSE_ENTRIES,
          frequencies > 1
              ? "choose one with --frequency-hz"
              : "take theta from `mislab estimate` instead");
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
      if (array.name().equals(Footprint.KEY)) {
        int margin = (array.values().rows() - ms2.rows()) / 2;
        taps.addAll(Tap.of(array, margin, margin));
      }
    }
    taps.removeIf(tap -> tap.isWithin(ms2));
    return taps;
  }

  Source source() {
    return alone.sources().get(0);
  }

  boolean sharesDataWith(Survey other) {
    return source().sha256().equals(other.source().sha256())
        || fingerprint.overlaps(other.fingerprint);
  }
}
