package dev.mislab.estimate;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.joint.Nuisance;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Residual;
import dev.mislab.estimate.physical.PhysicalFit;
import dev.mislab.estimate.physical.StoredModel;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.estimate.selection.RobustFit;
import dev.mislab.estimate.terms.Anchors;
import dev.mislab.estimate.terms.Leakage;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.estimate.terms.WindowLayer;
import dev.mislab.estimate.uncertainty.Bootstrap;
import dev.mislab.estimate.uncertainty.FisherInformation;
import dev.mislab.estimate.uncertainty.Variances;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.SortedSet;
import java.util.stream.Stream;

/** Judges a fit without a truth, and words what is wrong with it. */
final class Assessment {

  /** The stopping rule's own error in a noiseless fit, as a part of the noise floor. */
  private static final double ARITHMETIC = 1e-3;

  private final Measurement measurement;
  private final Optional<PhysicalFit> physical;
  private final RobustFit robust;
  private final Observations data;
  private final Fit fit;
  private final AntennaWeights weights;
  private final FitOptions options;
  private final ResidualEvidence residual;
  private final List<Finding> findings = new ArrayList<>();

  /** {@code robust} is the linear part of {@code physical}, if there is one. */
  Assessment(
      Measurement measurement,
      RobustFit robust,
      Optional<PhysicalFit> physical,
      AntennaWeights weights,
      FitOptions options) {
    this.measurement = measurement;
    this.physical = physical;
    this.weights = weights;
    this.robust = robust;
    this.options = options;
    data = robust.data();
    fit = robust.fit().model().layer().anchored(data, robust.fit(), true, options.roomTerms());
    residual =
        new ResidualEvidence(measurement, new Residual(data, fit, robust.residual().values()));
  }

  /**
   * {@code turnedRad} holds the phases by which the data was turned back before the fit, if it was.
   */
  Estimate estimate(Optional<double[][]> turnedRad) {
    double noiseVariance = measurement.noiseVariance().orElseGet(residual::noiseInResidual);
    checkConvergence();
    boolean layerRefuted = checkLayer();
    Optional<PhysicalFit.Uncertainty> joint =
        physical.map(full -> full.uncertainty(noiseOfErrorBars(), options));
    Variances variances = joint.map(PhysicalFit.Uncertainty::variances).orElseGet(this::variances);
    Fitted fitted = fitted(variances, joint.map(PhysicalFit.Uncertainty::arrays).orElse(List.of()));
    Optional<CheckErrors> checks =
        measurement.checks().map(snapshots -> checkErrors(snapshots, fitted.model()));
    double noiseNmse = variances.cascadeTotal() / fit.cascade().energy();
    ModelError modelError =
        residual.modelError(
            checks,
            noiseVariance,
            Double.isFinite(noiseNmse) ? noiseNmse : leastNmse(),
            fitted.model().isCoupled());
    modelError.finding(measurement, fitted.model().isCoupled()).ifPresent(findings::add);
    List<Outlier> outliers = outliers();
    List<Integer> undetermined = checkElements(variances);
    checkStrength(variances, undetermined, turnedRad.isPresent());
    checkRoom();
    noteFootprint(fitted);
    physical.ifPresent(full -> findings.addAll(full.findings(fitted.arrays())));
    if (checks.isEmpty() && measurement.patterns().isShared()) {
      findings.add(
          Finding.note(
              "model_untested",
              "the model is untested: there are no check snapshots, and a fit to the same patterns at every position absorbs wrong states and coupling"
                  + " unseen; measure some other patterns too (check_slots in a campaign, Y_check and C_check in a file)"));
    }
    double widening =
        noiseNmse > 0
            ? 1 + modelError.cascadeNmse(data, fitted.model().isCoupled()) / noiseNmse
            : 1;
    Quality quality =
        new Quality(
            checks.map(
                errors -> PredictionError.of(errors, residual.separableNoise(noiseVariance))),
            Decibels.of(Math.max(residual.energy() / data.energy(), Math.ulp(1.0) * Math.ulp(1.0))),
            noiseVariance,
            residual.overNoiseDb(noiseVariance),
            heldOutErrorDb(),
            weights.undo(variances.times(widening)),
            undetermined,
            ModelChoice.describe(fit.model().layer(), fitted.terms(), options, layerRefuted),
            options);
    return new Estimate(
        turnedRad.map(fitted::freeRunning).orElse(fitted).widened(widening),
        outliers,
        quality,
        findings);
  }

  /** The fit's values, for the antennas as they were before weighting. */
  private Fitted fitted(Variances variances, List<FittedArray> nonlinear) {
    ComplexMatrix leaks =
        fit.model().has(Terms.LEAKAGE)
            ? Leakage.slotMeans(data, fit).transpose()
            : new ComplexMatrix(data.pairs(), data.allSlabs());
    List<Double> history = fit.errors().stream().map(error -> error / data.energy()).toList();
    // Coupling fixes how each element's gain is split between G and H, so that split must stay.
    Fit split = physical.isPresent() ? robust.fit() : fit;
    Fit values =
        new Fit(
            fit.model(),
            weights.undo(split.g()),
            split.ht(),
            fit.layer(),
            history,
            fit.converged());
    return new Fitted(
        physical.filter(PhysicalFit::isCoupled).isPresent() ? values : values.balanced(),
        measurement.patterns(),
        weights.undo(leaks),
        physical.map(PhysicalFit::phasesRad).orElse(new double[0][]),
        false,
        ModelChoice.terms(fit.model(), physical.map(PhysicalFit::termKeys).orElse(List.of())),
        Stream.concat(
                fit.model().layer().arrays(fit.layer(), variances.theta()).stream(),
                nonlinear.stream())
            .toList(),
        physical.isPresent() ? weights.undo(data.measurement()) : measurement);
  }

  private CheckErrors checkErrors(CheckSnapshots snapshots, StoredModel model) {
    Nuisance nuisance = physical.map(PhysicalFit::nuisance).orElse(Nuisance.NONE);
    return CheckErrors.of(snapshots, model, nuisance, data.slabs(), !data.omitted().isEmpty());
  }

  private double heldOutErrorDb() {
    return options.errorBars()
        ? physical
            .map(PhysicalFit::heldOutErrorDb)
            .orElseGet(() -> robust.heldOutErrorDb(options.seed()))
        : Double.NaN;
  }

  private double noiseOfErrorBars() {
    return Math.max(residual.variance(), ARITHMETIC * data.noiseFloor());
  }

  private void checkConvergence() {
    if (!fit.converged()) {
      findings.add(
          Finding.error(
              "not_converged",
              Text.format(
                  "the fit did not converge in %d iterations; use more slots or positions",
                  fit.errors().size())));
    }
    if (data.freedom(fit.model()) < TrustLimits.LEAST_FREEDOM) {
      findings.add(
          Finding.error(
              "too_few_data",
              "the model has about as many unknowns as Y has entries, so the fit cannot be checked;"
                  + " use more slots or positions"));
    }
  }

  /** Returns whether the data contradicts the model's D. */
  private boolean checkLayer() {
    // Model error that all antennas share looks like a wrong D, but no other D predicts it.
    boolean slight = physical.isPresent() && residual.layerErrorDb() < TrustLimits.LAYER_ERROR_DB;
    boolean refuted =
        residual.lackOfFit().inLayer() && (layerFault() || (!slight && robust.needsFreeLayer()));
    if (refuted) {
      findings.add(Finding.error("layer_misfit", layerAdvice()));
    }
    return refuted;
  }

  /** Whether a D that was forced on the data misses more than shared model error could explain. */
  private boolean layerFault() {
    return options.method() != Method.AUTO
        && (residual.lackOfFit().edges().exceeds(4.0 * data.pairs()) || physical.isEmpty());
  }

  private String layerAdvice() {
    return switch (options.method()) {
      case BALS ->
          "the data contradicts the given D; calibrate again, or estimate with method auto";
      case STRUCTURED ->
          "the model does not fit: MS2 does not act as an ideal layer; use method auto";
      case AUTO, TALS ->
          "the model does not fit: MS2 does not act as an ideal layer, and this data cannot"
              + " determine a free D; use more slots";
    };
  }

  private void checkRoom() {
    if (options.roomTerms()) {
      return;
    }
    if (residual.showsLeakage()) {
      findings.add(
          Finding.error(
              "unmodelled_leakage",
              "the data shows leakage around the surface, which tals ignores; use method auto"));
    }
    if (Anchors.showDrift(data, fit, false)) {
      findings.add(
          Finding.error(
              "unmodelled_drift",
              "D changes from one position to the next where MS2 is not: that is drift, or too few slots for a"
                  + " free D, and tals mixes it into the cascade; use method auto"));
    }
  }

  private void noteFootprint(Fitted fitted) {
    if (fitted.terms().contains(WindowLayer.FOOTPRINT)) {
      findings.add(
          Finding.note(
              "footprint_scale",
              "MS2 also acts on the elements around it. Any effect beyond the fitted footprint scales the whole cascade, and theta and D by the inverse;"
                  + " no error bar shows that gain, and a larger MS1 lessens it"));
    }
  }

  private List<Outlier> outliers() {
    int[] positions = data.measurement().positions();
    List<Outlier> outliers =
        data.omitted().stream()
            .mapToObj(i -> new Outlier(i % data.slots(), positions[i / data.slots()]))
            .toList();
    int snapshots = data.slots() * data.allSlabs();
    BitSet missing = measurement.missing();
    if (!missing.isEmpty()) {
      int first = missing.nextSetBit(0);
      findings.add(
          Finding.warning(
                  "missing_snapshots",
                  Text.format(
                      "snapshots that are NaN or zero were left out of the fit (%d of %d, first in slot %d at position %d)",
                      missing.cardinality(),
                      snapshots,
                      first % data.slots() + 1,
                      positions[first / data.slots()] + 1))
              .asErrorIf(missing.cardinality() > TrustLimits.MOST_OMITTED * snapshots));
    }
    if (outliers.size() > missing.cardinality()) {
      findings.add(
          Finding.warning(
                  "outliers",
                  Text.format(
                      "outlying snapshots were left out of the fit (%d of %d, at %s); look for interference"
                          + " or movement in the room at those times",
                      outliers.size(),
                      snapshots,
                      Numbering.list(
                          "position", outliers.stream().map(Outlier::position).toList())))
              .asErrorIf(outliers.size() > TrustLimits.MOST_OMITTED * snapshots));
    }
    return outliers;
  }

  private Variances variances() {
    if (!options.errorBars() || Double.isNaN(residual.variance())) {
      return Variances.unknown(data.pairs(), data.elements(), fit.layer().theta().size());
    }
    // Snapshots that were left out carry no information. Structure in the cascade's residual also
    // biases the cascade, so the variances are widened by the same ratio.
    double counted = (double) data.slabs().length * data.slots() * data.pairs();
    double widening =
        counted
            / data.entries()
            * (residual.lackOfFit().cascade().exceeds(1)
                ? residual.lackOfFit().cascade().ratio()
                : 1);
    double noise = noiseOfErrorBars();
    if (fit.model().layer().isFree()
        || !FisherInformation.isAffordable(data.rx(), data.tx(), data.elements())) {
      return Bootstrap.variances(data, fit, noise, options).times(widening);
    }
    return FisherInformation.variances(fit, data.patterns(fit.model()), data.slabsAsVisited())
        .times(noise * widening);
  }

  private List<Integer> checkElements(Variances variances) {
    SortedSet<Integer> elements = Identifiability.undetermined(data, fit);
    for (double[] row : variances.cascade()) {
      for (int m = 0; m < row.length; m++) {
        if (Double.isInfinite(row[m])) {
          elements.add(m);
        }
      }
    }
    elements.forEach(variances::markUndetermined);
    if (!elements.isEmpty()) {
      boolean hidden =
          fit.model().has(Terms.LEAKAGE)
              && Identifiability.constantElements(data.measurement().patterns())
                  .containsAll(elements);
      findings.add(
          Finding.error(
              "unidentified_elements",
              Numbering.list("MS1 element", elements)
                  + " cannot be identified"
                  + (hidden
                      ? ": the room has leakage and the patterns never switch there; use patterns ="
                          + " \"auto\""
                      : " from these positions and patterns; measure more positions or slots")));
    }
    return List.copyOf(elements);
  }

  private void checkStrength(Variances variances, List<Integer> undetermined, boolean freeRunning) {
    double nmse =
        options.errorBars() && undetermined.isEmpty()
            ? variances.cascadeTotal() / fit.cascade().energy()
            : leastNmse();
    if (!Double.isNaN(residual.variance()) && !(Decibels.of(nmse) <= TrustLimits.WORST_NMSE_DB)) {
      findings.add(
          Finding.error(
              "mostly_noise",
              "the estimate is mostly noise; raise the signal level, or use more slots or positions"));
    } else if (freeRunning && Decibels.of(nmse) > TrustLimits.WRONG_PATTERNS_NMSE_DB) {
      findings.add(
          Finding.error(
              "mostly_noise",
              "with an arbitrary phase for each snapshot, wrong patterns could fit this data as well; raise the signal level, or use more slots or positions."
                  + " If the radios are locked, check that C holds the patterns that were applied, in their order"));
    }
  }

  /** The NMSE if the patterns were orthogonal: the noise in the unknowns over the fitted signal. */
  private double leastNmse() {
    double fitted = data.statistics(fit.model()).energy() - residual.energy();
    double secondOrder =
        Arrays.stream(fit.model().layer().secondOrderErrors(data, fit, options.roomTerms())).sum();
    return residual.variance() * (data.rx() + data.tx() - 1) * data.elements() / Math.abs(fitted)
        + secondOrder / fit.cascade().energy();
  }
}
