package dev.mislab.estimate.physical;

import dev.mislab.base.Finding;
import dev.mislab.estimate.als.Als;
import dev.mislab.estimate.als.Starts;
import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Outliers;
import dev.mislab.estimate.selection.RobustFit;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.math.ComplexMatrix;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Finds the phase of every snapshot when the radios share no oscillator. It needs patterns that
 * vary by position. From a {@link SpectralStart}, it alternates between a linear fit and the
 * phases.
 *
 * @param turned the data with each snapshot turned back by its phase
 * @param phasesRad slabs x S
 * @param linear a fit of that data
 * @param confirmed whether that fit is at the noise, or two starts led to it on ample data
 */
public record PhaseRetrieval(
    Observations turned, double[][] phasesRad, RobustFit linear, boolean confirmed) {
  public static final String FREE_RUNNING_CODE = "free_running";
  public static final String NOT_FOUND_CODE = "phases_not_found";
  public static final String CONJUGATION_CODE = "conjugation_open";

  /**
   * If a fit with steady phases leaves less than this part of the energy, the radios are locked.
   */
  private static final double LOCKED = 0.35;

  /** Free phases must lower the apparent noise to this part. On pure noise they reach 0.43. */
  private static final double CLEARLY_BETTER = 0.33;

  /** The patterns must explain the snapshots so much better than the leakage alone can. */
  private static final double SHOWS_SURFACE = 0.8;

  private static final int FEWEST_ATTEMPTS = 6;
  private static final int MOST_ATTEMPTS = 48;

  /** Attempts times entries times elements. Small surfaces have the most false minima. */
  private static final double SEARCH_EFFORT = 1e6;

  /** Several starts can end in one false minimum, but it leaves more than this of the path. */
  private static final double FALSE_MINIMUM = 0.05;

  /** Two errors within this part of each other, or of the noise, belong to the true minimum. */
  private static final double SAME_MINIMUM = 0.02;

  private static final double NEAR_THE_NOISE = 1.2;

  /** Empty if the phases are steady, or if arbitrary ones explain the data no better. */
  public static Optional<PhaseRetrieval> of(Observations raw, LayerKind layer, FitOptions options) {
    // With no MS2 there is one position, so no pattern is repeated either.
    if ((raw.measurement().patterns().isShared() && raw.measurement().geometry().hasMs2())
        || options.method() == Method.TALS
        || !PhysicalFit.isAffordable(raw)) {
      return Optional.empty();
    }
    BitSet gross = Outliers.gross(raw);
    Observations data =
        raw.omitting(gross, new ComplexMatrix(raw.slots(), raw.snapshots().columns()));
    Model locked = new Model(layer, Terms.ALL);
    double phases = data.entries() / data.pairs() / 2;
    if (data.freedom(locked) - phases < data.entries() / 8) {
      return Optional.empty();
    }
    double lockedError =
        Als.refine(data, new Starts(data, options.seed()).start(locked, 0), Als.ROUGH).error();
    if (lockedError < LOCKED * data.energy()) {
      return Optional.empty();
    }
    Model model = Model.plain(layer).with(Terms.LEAKAGE, true);
    double freedom = data.freedom(model) - phases;
    double noise = raw.measurement().noiseVariance().orElse(data.noiseFloor()) * freedom;
    // With fewer than two values for each unknown, free phases let a wrong C or a false minimum
    // fit.
    boolean overdetermined = freedom >= data.entries() - data.freedom(model);
    SpectralStart start = new SpectralStart(data, options.seed());
    PhaseAlternation search = new PhaseAlternation(raw, gross, model, options.seed());
    List<PhaseRetrieval> found = new ArrayList<>();
    boolean confirmed = false;
    double attempts =
        Math.min(
            MOST_ATTEMPTS,
            Math.max(FEWEST_ATTEMPTS, SEARCH_EFFORT / data.entries() / data.elements()));
    boolean settled = false;
    for (int attempt = 0; attempt < attempts && !settled; attempt++) {
      found.add(
          start.isCollinear() && raw.pairs() > 1
              ? search.fromBothSides(start.expected(attempt))
              : search.alternate(start.expected(attempt)));
      found.sort(Comparator.comparingDouble(PhaseRetrieval::error));
      double least = found.get(0).error();
      confirmed =
          least < NEAR_THE_NOISE * noise
              || (overdetermined
                  && attempt > 0
                  && found.get(1).error() < (1 + SAME_MINIMUM) * least);
      settled =
          confirmed && least < NEAR_THE_NOISE * noise + FALSE_MINIMUM * start.errorOfLeakageAlone();
    }
    PhaseRetrieval best =
        new PhaseRetrieval(
            found.get(0).turned, found.get(0).phasesRad, found.get(0).linear, confirmed);
    boolean better = best.error() / freedom < CLEARLY_BETTER * lockedError / data.freedom(locked);
    return better && best.error() < SHOWS_SURFACE * start.errorOfLeakageAlone()
        ? Optional.of(best)
        : Optional.empty();
  }

  /** An error, unless the fit is confirmed: a false minimum would pass for model error. */
  public List<Finding> errors() {
    return confirmed
        ? List.of()
        : List.of(
            Finding.error(
                NOT_FOUND_CODE,
                "the data fits only with an arbitrary phase for each snapshot, and the search for those phases found no answer that it could confirm;"
                    + " measure more slots or positions, lower the leakage, or use a reference channel. If the radios are locked, check that C holds the patterns that were applied, in their order"));
  }

  /** What can no longer be known. */
  static List<Finding> findings(List<Batch> batches) {
    Finding free =
        Finding.note(
            FREE_RUNNING_CODE,
            "every snapshot has an arbitrary phase, as between radios that share no oscillator, and each has been fitted. The cascade and the leakage are"
                + " known only up to one common phase, the drift only in size, and a predicted snapshot only up to its own phase");
    if (batches.get(0).y().rows() > 1
        || !SpectralStart.areCollinear(batches.stream().map(Batch::c).toList())) {
      return List.of(free);
    }
    return List.of(
        free,
        Finding.warning(
            CONJUGATION_CODE,
            "with two states, one antenna pair and no common phase, the data fits the complex conjugates of the cascade and of theta equally well, so all"
                + " their phases may have the wrong sign. Predicted powers are right either way. A second antenna, a third state or a reference channel settles it"));
  }

  double error() {
    return linear.fit().error();
  }
}
