package dev.mislab.estimate;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SelectionLimits;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Variances;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.HeldOut;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.estimate.selection.Selection;
import dev.mislab.estimate.terms.Anchoring;
import dev.mislab.estimate.terms.Bias;
import dev.mislab.estimate.terms.Drift;
import dev.mislab.estimate.terms.Flaw;
import dev.mislab.estimate.terms.LackOfFit;
import dev.mislab.estimate.terms.Leakage;
import dev.mislab.estimate.terms.SnapshotPhase;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.estimate.uncertainty.ErrorBars;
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
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Judges a fit without a truth, and words what is wrong with it. */
final class Assessment {

  /** The stopping rule's own error in a noiseless fit, as a part of the noise floor. */
  private static final double ARITHMETIC = 1e-3;

  private final Measurement measurement;
  private final Observations data;
  private final Fit fit;
  private final Model model;
  private final List<Flaw> flaws;
  private final List<Bias> biases;
  private final AntennaWeights weights;
  private final FitOptions options;
  private final ResidualEvidence residual;
  private final List<Finding> findings = new ArrayList<>();

  Assessment(
      Measurement measurement,
      Fit found,
      AntennaWeights weights,
      List<Bias> biases,
      FitOptions options) {
    this.biases = biases;
    this.weights = weights;
    this.options = options;
    data = found.data();
    this.measurement = measurement;
    boolean drift =
        options
            .terms()
            .map(keys -> keys.contains(Drift.ABSENT.key()))
            .orElseGet(
                () ->
                    options.roomTerms()
                        && found.model().layer().isFree()
                        && Anchoring.showsDrift(found, true));
    fit = Anchoring.of(found, drift, options.roomTerms());
    model = fit.model();
    flaws = Flaw.in(model);
    residual = new ResidualEvidence(fit);
  }

  Estimate estimate() {
    double noiseVariance = measurement.noiseVariance().orElseGet(residual::noiseInResidual);
    checkConvergence();
    boolean layerRefuted = checkLayer();
    Variances variances = variances();
    Optional<CheckErrors> checks =
        measurement.checks().map(snapshots -> checkErrors(snapshots, variances));
    double noiseNmse = variances.cascadeTotal() / model.cascade().energy();
    ModelError modelError =
        residual.modelError(
            checks, noiseVariance, Double.isFinite(noiseNmse) ? noiseNmse : leastNmse());
    modelError.finding(measurement, model.isCoupled()).ifPresent(findings::add);
    List<Outlier> outliers = outliers();
    List<Integer> undetermined = checkElements(variances);
    checkStrength(variances, undetermined);
    checkRoom();
    Variances widened =
        variances.times(
            noiseNmse > 0
                ? 1
                    + (modelError.cascadeNmse(data, model.isCoupled())
                            + terms().mapToDouble(term -> term.hiddenNmse(model)).sum())
                        / noiseNmse
                : 1);
    for (Term term : model.terms()) {
      widened = term.withTheta(widened, model);
    }
    Estimate.Quality quality =
        new Estimate.Quality(
            checks.map(
                errors -> PredictionError.of(errors, residual.separableNoise(noiseVariance))),
            Decibels.of(Math.max(residual.energy() / data.energy(), Math.ulp(1.0) * Math.ulp(1.0))),
            noiseVariance,
            residual.overNoiseDb(noiseVariance),
            options.errorBars() && !(checks.isPresent() && followsNetwork())
                ? HeldOut.errorDb(fit, options.seed())
                : Double.NaN,
            fit.errors().stream().map(error -> error / data.energy()).toList(),
            fit.converged(),
            outliers,
            undetermined,
            ModelChoice.describe(model, options, layerRefuted),
            options);
    return new Estimate(fitted(widened), weights.undo(withFlaws(widened)), quality, findings)
        .withFindings(notes());
  }

  /** Over a band, a second fit would double the time, and the check snapshots say the same. */
  private boolean followsNetwork() {
    return model.isCoupled() && options.neighbour().isPresent();
  }

  private Variances withFlaws(Variances variances) {
    double ofCascade = biases.stream().mapToDouble(Bias::ofCascade).sum();
    double ofTheta = biases.stream().mapToDouble(Bias::ofTheta).sum();
    return variances.plus(
        model,
        m -> ofCascade + flaws.stream().mapToDouble(flaw -> flaw.doubt(m)).sum(),
        n -> ofTheta * model.layer().theta().get(n).power());
  }

  /** The fit's values, for the antennas as they were before weighting. */
  private Estimate.Fitted fitted(Variances variances) {
    List<ComplexMatrix> leakage = weights.undo(Leakage.of(fit).transpose()).blocks(data.allSlabs());
    return new Estimate.Fitted(
        measurement,
        model.withChannels(weights.undo(model.g()), model.ht()).balanced(),
        ComplexMatrix.sideBySide(
            IntStream.range(0, leakage.size())
                .mapToObj(u -> Flaw.received(flaws, u, leakage.get(u)))
                .toList()),
        SnapshotPhase.phasesRad(fit),
        terms().flatMap(term -> term.arrays(fit, variances).stream()).toList(),
        IntStream.range(0, model.isLinear() && flaws.isEmpty() ? 0 : data.allSlabs())
            .mapToObj(u -> weights.undo(fit.at(u).residual()))
            .toList());
  }

  /** The model's terms, in the order of results. */
  private Stream<Term> terms() {
    return Terms.ALL.stream().flatMap(term -> model.term(term.getClass()).stream());
  }

  /** What the terms tell the user, and whether the model has been tested at all. */
  private List<Finding> notes() {
    List<Finding> notes =
        new ArrayList<>(terms().flatMap(term -> term.findings(fit).stream()).toList());
    biases.forEach(bias -> bias.finding().ifPresent(notes::add));
    if (measurement.checks().isEmpty() && measurement.patterns().isShared()) {
      notes.add(
          Finding.note(
              "model_untested",
              "the model is untested: there are no check snapshots, and a fit to the same patterns at every position absorbs wrong states and coupling"
                  + " unseen; measure some other patterns too (check_slots in a campaign, Y_check and C_check in a file)"));
    }
    return notes;
  }

  private CheckErrors checkErrors(CheckSnapshots snapshots, Variances variances) {
    return CheckErrors.of(
        snapshots,
        fitted(variances).stored(),
        model.nuisance(),
        data.slabs(),
        !data.omitted().isEmpty());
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
    if (fit.freedom() < TrustLimits.LEAST_FREEDOM) {
      findings.add(
          Finding.error(
              "too_few_data",
              "the model has about as many unknowns as Y has entries, so the fit cannot be checked;"
                  + " use more slots or positions"));
    }
  }

  /** Returns whether the data contradicts the model's D. */
  private boolean checkLayer() {
    LackOfFit lack = residual.lackOfFit();
    // A D that was forced on the data is refuted by more than shared model error could explain.
    boolean forced =
        options.method() != Method.AUTO
            && (model.isLinear()
                || lack.edges().exceeds(SelectionLimits.F_RATIO_PER_PAIR * data.pairs()));
    boolean refuted =
        lack.inLayer() && (forced || Selection.needsFreeLayer(fit, lack, options.seed()));
    if (refuted) {
      findings.add(Finding.error("layer_misfit", layerAdvice()));
    }
    return refuted;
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
    if (Anchoring.showsDrift(fit, false)) {
      findings.add(
          Finding.error(
              "unmodelled_drift",
              "D changes from one position to the next where MS2 is not: that is drift, or too few slots for a"
                  + " free D, and tals mixes it into the cascade; use method auto"));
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
      return Variances.all(model, Double.NaN);
    }
    // Structure in a linear cascade's residual also biases the cascade, by the same ratio.
    FTest cascade = residual.lackOfFit().cascade();
    return ErrorBars.of(fit, Math.max(residual.variance(), ARITHMETIC * data.noiseFloor()), options)
        .times(model.isLinear() && cascade.exceeds(1) ? cascade.ratio() : 1);
  }

  private List<Integer> checkElements(Variances variances) {
    SortedSet<Integer> elements = Identifiability.undetermined(fit);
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
          model.has(Leakage.TERM)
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

  private void checkStrength(Variances variances, List<Integer> undetermined) {
    double nmse =
        options.errorBars() && undetermined.isEmpty()
            ? variances.cascadeTotal() / model.cascade().energy()
            : leastNmse();
    if (!Double.isNaN(residual.variance()) && !(Decibels.of(nmse) <= TrustLimits.WORST_NMSE_DB)) {
      findings.add(
          Finding.error(
              "mostly_noise",
              "the estimate is mostly noise; raise the signal level, or use more slots or positions"));
    } else if (model.nuisance().isFreeRunning()
        && Decibels.of(nmse) > TrustLimits.WRONG_PATTERNS_NMSE_DB) {
      findings.add(
          Finding.error(
              "mostly_noise",
              "with an arbitrary phase for each snapshot, wrong patterns could fit this data as well; raise the signal level, or use more slots or positions."
                  + " If the radios are locked, check that C holds the patterns that were applied, in their order"));
    }
  }

  /** The NMSE if the patterns were orthogonal: the noise in the unknowns over the fitted signal. */
  private double leastNmse() {

    double secondOrder = Arrays.stream(Anchoring.secondOrderErrors(fit, options.roomTerms())).sum();
    return residual.variance() * (data.rx() + data.tx() - 1) * data.elements() / fit.pathEnergy()
        + secondOrder / model.cascade().energy();
  }
}
