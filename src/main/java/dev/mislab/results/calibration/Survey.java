package dev.mislab.results.calibration;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Progress;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.terms.WindowLayer;
import dev.mislab.model.Band;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Residuals;
import dev.mislab.results.SavedResult;
import dev.mislab.results.Uncertain;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.ObjIntConsumer;

/** What one measurement says of MS2. It is small, so that many can be combined. */
public final class Survey {
  /** Entries of the response. More would not fit the limit on a text file. */
  private static final int MAX_RESPONSE_ENTRIES = 1 << 20;

  final Conditions conditions;
  Source source;
  final boolean ideal;

  /** Whether theta and any footprint explain the data, with no free D. */
  final boolean rigid;

  final List<Tap> footprint;
  final Optional<FixedLayerTerms> ms1;
  final double expectedNmseDb;
  List<Finding> findings;
  final Map<Integer, List<Uncertain>> response = new TreeMap<>();
  private final Fingerprint fingerprint;

  /**
   * Reads MS2 from an estimate that was made with error bars and without a given D.
   *
   * @throws InputException if the measurement cannot determine theta
   */
  Survey(
      String name,
      Conditions conditions,
      boolean simulated,
      Measurement measurement,
      Estimate estimate) {
    this(name, conditions, simulated, measurement, estimate, true);
  }

  /** Without {@code withResponse}, the response by position is measured only if D needs it. */
  private Survey(
      String name,
      Conditions conditions,
      boolean simulated,
      Measurement measurement,
      Estimate estimate,
      boolean withResponse) {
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
    requireDetermined(name, estimate);
    fingerprint = new Fingerprint(measurement, estimate.noiseVariance());
    if (withResponse || !rigid) {
      measureResponse(estimate.linearisedMeasurement(), estimate.linearPart());
    }
  }

  /** Fits a measurement, and gives one survey for each of its frequencies. */
  public static List<Survey> of(
      String name, MeasurementFile data, Optional<RunFolder> run, Progress progress) {
    Conditions conditions = Conditions.of(data);
    requireSmall(conditions.geometry(), 1);
    Band band = data.band();
    Survey[] surveys = new Survey[band.size()];
    int[] responses = {0};
    ObjIntConsumer<Estimate> fitted =
        (estimate, f) -> {
          String where = name + " at " + Text.gigahertz(band.frequenciesHz()[f]);
          requireDetermined(where, estimate);
          surveys[f] =
              new Survey(
                  name,
                  conditions.at(band.frequenciesHz()[f]),
                  data.simulated(),
                  band.at(f),
                  estimate,
                  f == band.centre());
          requireSmall(
              conditions.geometry(), responses[0] += surveys[f].response.isEmpty() ? 0 : 1);
        };
    Analysis analysis =
        Analysis.of(data, run, f -> FitOptions.of(Method.AUTO).withProgress(progress), fitted);
    if (!band.isSwept()) {
      return List.of(
          new Survey(name, conditions, data.simulated(), data.measurement(), analysis.estimate()));
    }
    // The middle stands for the band, wherever only one frequency is shown.
    SavedResult whole = analysis.result();
    for (int f = 0; f < surveys.length; f++) {
      surveys[f].judge((f == band.centre() ? whole : whole.band().get(f)).findings());
    }
    return List.of(surveys);
  }

  /** Takes findings that were not yet known when it was made. */
  private void judge(List<Finding> all) {
    findings = all;
    source =
        new Source(
            source.name(),
            source.sha256(),
            source.simulated(),
            Finding.trustworthy(all),
            source.method(),
            source.snapshots(),
            source.theta());
  }

  /** Refuses a calibration that would be too large, with the response at so many frequencies. */
  static void requireSmall(Geometry geometry, int frequencies) {
    geometry.requireMs2("a calibration");
    int positions = geometry.positions().count();
    int elements = geometry.ms1().count();
    if ((long) positions * elements * frequencies > MAX_RESPONSE_ENTRIES) {
      throw new InputException(
          Text.format(
              "%d positions of %d elements%s are past the limit of %d entries in a calibration; %s",
              positions,
              elements,
              frequencies > 1 ? " at " + frequencies + " frequencies" : "",
              MAX_RESPONSE_ENTRIES,
              frequencies > 1
                  ? "choose one with --frequency-hz"
                  : "take theta from `mislab estimate` instead"));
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

  private static void requireDetermined(String name, Estimate estimate) {
    if (!Arrays.stream(estimate.thetaStd()).allMatch(std -> std < 1)) {
      throw new InputException(
          name
              + " cannot determine every element of MS2; measure more positions or slots, or leave it out"
              + (estimate.findings().isEmpty()
                  ? ""
                  : " (" + estimate.findings().get(0).message() + ")"));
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
