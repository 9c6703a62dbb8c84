package dev.mislab.results.calibration;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.selection.PhaseRetrieval;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Band;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.results.Uncertain;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.ToDoubleBiFunction;

/**
 * The measured response of MS2.
 *
 * @param theta one for each element of MS2
 * @param ideal whether theta alone explained every input
 * @param footprint the response at the elements around MS2; empty unless it and theta together
 *     explained every input
 * @param ms1 MS1's states and coupling, if an input showed either
 * @param response for each measured position, from 0, the response at each MS1 element
 */
public record Calibration(
    Conditions conditions,
    List<Uncertain> theta,
    boolean ideal,
    List<Tap> footprint,
    Optional<FixedLayerTerms> ms1,
    Map<Integer, List<Uncertain>> response,
    List<Source> sources,
    List<Finding> findings) {
  private static final String RECALIBRATE = "calibrate this set-up, or leave out --calibration";

  private static final Set<String> THETA_IN_DOUBT =
      Set.of(PhaseRetrieval.CONJUGATION_CODE, Verdict.MISALIGNED_CODE);

  /** A calibration with error bars this many times those of the data does it no good. */
  private static final double COARSE = 3;

  /** Of the calibrations of a band, the one nearest a frequency, or else the one in the middle. */
  public static Calibration nearest(List<Calibration> band, OptionalDouble frequencyHz) {
    return frequencyHz.isEmpty() || band.size() == 1
        ? band.get(band.size() / 2)
        : band.get(
            Band.nearest(
                band.stream()
                    .mapToDouble(one -> one.conditions.carrierHz().orElseThrow())
                    .toArray(),
                frequencyHz.getAsDouble()));
  }

  public boolean simulated() {
    return sources.stream().anyMatch(Source::simulated);
  }

  public boolean trustworthy() {
    return sources.stream().allMatch(Source::trustworthy);
  }

  /** Refuses a calibration of another set-up, and else returns the cautions for comparing it. */
  public List<Finding> requireComparable(String name, Calibration other, String otherName) {
    String remedy = "compare calibrations of one set-up";
    List<Finding> cautions =
        new ArrayList<>(conditions.requireSame(name, other.conditions, otherName, remedy));
    List<String> own = sources.stream().map(Source::sha256).toList();
    if (other.sources.stream().map(Source::sha256).anyMatch(own::contains)) {
      String shared = "the two calibrations share data, which hides a change; use separate runs";
      cautions.add(Finding.warning("shared_data", shared));
    }
    if (!trustworthy() || !other.trustworthy()) {
      String untrusted = "a calibration rests on a fit that is not trustworthy; see its warnings";
      cautions.add(Finding.warning("calibration_untrusted", untrusted));
    }
    cautions.addAll(doubtsAboutTheta(name));
    cautions.addAll(other.doubtsAboutTheta(otherName));
    return cautions;
  }

  /** That of one input, with findings that were not yet known when it was made. */
  Calibration judged(List<Finding> all) {
    Source own = sources.get(0);
    Source source =
        new Source(
            own.name(),
            own.sha256(),
            own.simulated(),
            Finding.trustworthy(all),
            own.method(),
            own.snapshots(),
            own.theta());
    return new Calibration(
        conditions, theta, ideal, footprint, ms1, response, List.of(source), all);
  }

  /** The stored warnings that theta may be wrong by more than its error bars. */
  List<Finding> doubtsAboutTheta(String name) {
    return findings.stream()
        .filter(finding -> THETA_IN_DOUBT.contains(finding.code()))
        .map(finding -> Finding.warning(finding.code(), finding.message()).about(name))
        .toList();
  }

  /** The energy by which the response departs from the ideal layer, over that layer's. */
  public double departureDb() {
    return relativeDb((entry, layer) -> entry.value().minus(layer).power());
  }

  /** The departure that noise alone would show. */
  public double noiseDb() {
    return relativeDb((entry, layer) -> entry.variance());
  }

  /**
   * Refuses data that this calibration does not hold for, and else returns its cautions.
   *
   * @param name this calibration's name in messages
   */
  List<Finding> requireFits(String name, Conditions data, int[] positions) {
    List<Finding> cautions =
        new ArrayList<>(conditions.requireSame(name, data, "this measurement", RECALIBRATE));
    for (int position : positions) {
      if (!isRigid() && !response.containsKey(position)) {
        throw InputException.of(
            "%s has no response for position %d, and its layer is not ideal; %s",
            name, position + 1, RECALIBRATE);
      }
    }
    if (!trustworthy()) {
      cautions.add(
          Finding.warning(
              "calibration_untrusted",
              name + " was made from a fit that is not trustworthy; see its warnings"));
    }
    cautions.addAll(doubtsAboutTheta(name));
    return cautions;
  }

  /**
   * The U x M matrix D. Theta and the footprint are far less noisy than the response, if they
   * serve.
   */
  ComplexMatrix d() {
    ComplexMatrix d = idealResponse();
    if (!isRigid()) {
      ResponseSmoother.fill(d, conditions.geometry(), response);
    }
    footprint.forEach(tap -> fill(d, tap));
    return d;
  }

  /**
   * Whether the response depends only on the offset from MS2, and so is known at every position.
   */
  boolean isRigid() {
    return ideal || !footprint.isEmpty();
  }

  private void fill(ComplexMatrix d, Tap tap) {
    Geometry geometry = conditions.geometry();
    GridSize grid = geometry.ms1();
    for (int u = 0; u < d.rows(); u++) {
      int row = geometry.row(u) + tap.row();
      int column = geometry.column(u) + tap.column();
      if (row >= 0 && row < grid.rows() && column >= 0 && column < grid.columns()) {
        d.set(u, row * grid.columns() + column, tap.measured().value());
      }
    }
  }

  /** A warning if an estimate made without this calibration finds another theta, or a finer one. */
  List<Finding> contradictions(String name, Estimate independent) {
    List<Uncertain> found = Survey.thetaOf(independent);
    if (!found.stream().allMatch(element -> Double.isFinite(element.std()))) {
      return unchecked(name);
    }
    List<Change> changes = Change.between(theta, found);
    if (changes.stream().noneMatch(Change::significant)) {
      return coarserThan(found, name);
    }
    return List.of(
        Finding.warning(
            "calibration_contradicted",
            "the data contradicts %s: %s; calibrate again, or leave out --calibration",
            name,
            Change.describeSignificant(changes)));
  }

  /** An estimate takes D as exact, which is harmless unless its own data is far better. */
  private List<Finding> coarserThan(List<Uncertain> found, String name) {
    double ratio =
        theta.stream().mapToDouble(Uncertain::std).sum()
            / found.stream().mapToDouble(Uncertain::std).sum();
    if (ratio < COARSE) {
      return List.of();
    }
    return List.of(
        Finding.warning(
            "calibration_coarse",
            "this data measures MS2 %.0f times more finely than %s, whose error is not in the"
                + " error bars; leave out --calibration, or calibrate from this data",
            ratio,
            name));
  }

  static List<Finding> unchecked(String name) {
    return List.of(
        Finding.warning(
            "calibration_unchecked",
            "this data cannot determine MS2 by itself, so it cannot check " + name));
  }

  private ComplexMatrix idealResponse() {
    Geometry geometry = conditions.geometry();
    return geometry.idealResponse(theta.stream().map(Uncertain::value).toList());
  }

  private double relativeDb(ToDoubleBiFunction<Uncertain, Complex> energy) {
    ComplexMatrix layer = idealResponse();
    double sum = 0;
    double total = 0;
    for (Map.Entry<Integer, List<Uncertain>> row : response.entrySet()) {
      for (int m = 0; m < layer.columns(); m++) {
        Complex expected = layer.get(row.getKey(), m);
        sum += energy.applyAsDouble(row.getValue().get(m), expected);
        total += expected.power();
      }
    }
    return Decibels.of(sum / total);
  }

  /**
   * One input of a calibration, as its file records it.
   *
   * @param sha256 of Y, which is the same for a run folder and its export
   * @param method the estimator that the data supported
   * @param theta what this input alone gave
   */
  public record Source(
      String name,
      String sha256,
      boolean simulated,
      boolean trustworthy,
      String method,
      int snapshots,
      List<Uncertain> theta) {
    public Source {
      name = Text.printable(name);
    }
  }
}
