package dev.mislab.estimate;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Residual;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Identifiability;
import dev.mislab.estimate.selection.LackOfFit;
import dev.mislab.estimate.selection.RobustFit;
import dev.mislab.estimate.terms.Anchors;
import dev.mislab.estimate.terms.Leakage;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.estimate.uncertainty.Bootstrap;
import dev.mislab.estimate.uncertainty.FisherInformation;
import dev.mislab.estimate.uncertainty.Variances;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Judges a fit without a truth, and words what is wrong with it. */
final class Assessment {

  /** The stopping rule's own error in a noiseless fit, as a part of the noise floor. */
  private static final double ARITHMETIC = 1e-3;

  private final RobustFit robust;
  private final Observations data;
  private final Fit fit;
  private final AntennaWeights weights;
  private final FitOptions options;
  private final Residual residual;
  private final LackOfFit lackOfFit;
  private final FTest repeating;
  private final FTest leakage;
  private final double residualEnergy;
  private final double residualVariance;
  private final List<Finding> findings = new ArrayList<>();

  Assessment(RobustFit robust, AntennaWeights weights, FitOptions options) {
    this.weights = weights;
    this.robust = robust;
    this.options = options;
    data = robust.data();
    fit = robust.fit().model().layer().anchored(data, robust.fit(), true, options.roomTerms());
    residual = new Residual(data, fit, robust.residual().values());
    lackOfFit = LackOfFit.of(data, fit);
    repeating = residual.repeating();
    leakage = Terms.LEAKAGE.scoreTest(data, fit);
    residualEnergy = residual.energy();
    double freedom = data.freedom(fit.model());
    residualVariance = freedom >= 1 ? residualEnergy / freedom : Double.NaN;
  }

  Estimate estimate() {
    double noiseVariance = data.measurement().noiseVariance().orElseGet(this::noiseInResidual);
    double overNoiseDb =
        Decibels.of(
            Math.max(residualVariance, data.noiseFloor())
                / Math.max(noiseVariance, data.noiseFloor()));
    checkConvergence();
    checkModel(overNoiseDb);
    List<Outlier> outliers = outliers();
    Variances variances = variances();
    List<Integer> undetermined = checkElements(variances);
    checkStrength(variances, undetermined);
    checkRoom();
    double energy = data.energy();
    Quality quality =
        new Quality(
            Decibels.of(Math.max(residualEnergy / energy, Math.ulp(1.0) * Math.ulp(1.0))),
            noiseVariance,
            overNoiseDb,
            options.errorBars() ? robust.heldOutErrorDb(options.seed()) : Double.NaN,
            weights.undo(variances),
            undetermined,
            choice(),
            options);
    ComplexMatrix leaks =
        fit.model().has(Terms.LEAKAGE)
            ? Leakage.slotMeans(data, fit).transpose()
            : new ComplexMatrix(data.pairs(), data.allSlabs());
    List<Double> history = fit.errors().stream().map(error -> error / energy).toList();
    return new Estimate(
        new Fit(fit.model(), weights.undo(fit.g()), fit.ht(), fit.layer(), history, fit.converged())
            .balanced(),
        data.measurement().patterns(),
        weights.undo(leaks),
        outliers,
        quality,
        findings);
  }

  /** The residual less the largest structure found in it. */
  private double noiseInResidual() {
    return Stream.of(lackOfFit.response(), lackOfFit.cascade(), repeating, leakage)
        .filter(evidence -> evidence.exceeds(1))
        .mapToDouble(FTest::noiseVariance)
        .reduce(residualVariance, Math::min);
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

  private void checkModel(double overNoiseDb) {
    if (lackOfFit.inLayer()) {
      findings.add(Finding.error("layer_misfit", layerAdvice()));
    }
    if (lackOfFit.inCascade() || repeating.exceeds(LackOfFit.HARMLESS)) {
      findings.add(
          Finding.error(
              "structured_residual",
              "the model does not fit: the residual has structure that one path through each element"
                  + " cannot explain; check that C is what MS1 really applied (state table, settling"
                  + " time), and look for coupling between its elements"));
    }
    double chanceDb = Decibels.of(1 + 4 / Math.sqrt(Math.max(1, data.freedom(fit.model()))));
    if (data.measurement().noiseVariance().isPresent()
        && overNoiseDb > TrustLimits.EXCESS_RESIDUAL_DB + chanceDb) {
      findings.add(
          Finding.error(
              "excess_residual",
              Text.format(
                  "the model does not fit: the residual is %.1f dB above the noise that the receiver"
                      + " measured; check settling times, phase stability and movement in the room",
                  overNoiseDb)));
    }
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
    if (leakage.exceeds(LackOfFit.HARMLESS)) {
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

  private List<Outlier> outliers() {
    int[] positions = data.measurement().positions();
    List<Outlier> outliers =
        data.omitted().stream()
            .mapToObj(i -> new Outlier(i % data.slots(), positions[i / data.slots()]))
            .toList();
    if (!outliers.isEmpty()) {
      int snapshots = data.slots() * data.allSlabs();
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
    if (!options.errorBars() || Double.isNaN(residualVariance)) {
      return Variances.unknown(data.pairs(), data.elements(), data.window().taps());
    }
    // Snapshots that were left out carry no information. Model error that shows in the residual
    // also biases the parameters, so their variances are widened by the same ratio.
    double counted = (double) data.slabs().length * data.slots() * data.pairs();
    double widening =
        counted
            / data.entries()
            * (lackOfFit.cascade().exceeds(1) ? lackOfFit.cascade().ratio() : 1);
    double noise = Math.max(residualVariance, ARITHMETIC * data.noiseFloor());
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

  private void checkStrength(Variances variances, List<Integer> undetermined) {
    double nmse =
        options.errorBars() && undetermined.isEmpty()
            ? variances.cascadeTotal() / fit.cascade().energy()
            : leastNmse();
    if (!Double.isNaN(residualVariance) && !(Decibels.of(nmse) <= TrustLimits.WORST_NMSE_DB)) {
      findings.add(
          Finding.error(
              "mostly_noise",
              "the estimate is mostly noise; raise the signal level, or use more slots or positions"));
    }
  }

  /** The NMSE if the patterns were orthogonal: the noise in the unknowns over the fitted signal. */
  private double leastNmse() {
    double fitted = data.statistics(fit.model()).energy() - residualEnergy;
    double secondOrder =
        Arrays.stream(fit.model().layer().secondOrderErrors(data, fit, options.roomTerms())).sum();
    return residualVariance * (data.rx() + data.tx() - 1) * data.elements() / Math.abs(fitted)
        + secondOrder / fit.cascade().energy();
  }

  private String choice() {
    Model model = fit.model();
    String reason;
    if (options.method() == Method.BALS) {
      reason = "with the response of MS2 given";
    } else if (options.method() != Method.AUTO) {
      reason = "as asked";
    } else if (model.layer().isFree()) {
      reason = "because an ideal MS2 leaves structure in the residual that a free D explains";
    } else if (lackOfFit.inLayer()) {
      reason = "because this data cannot determine a free D";
    } else {
      reason = "because a free D explains no more than noise would";
    }
    String terms = "drift and leakage are not modelled";
    if (!model.terms().isEmpty()) {
      String shown = model.terms().stream().map(Term::key).collect(Collectors.joining(" and "));
      terms = "with " + shown + ", which the data shows";
    } else if (options.roomTerms()) {
      terms = "the data shows no drift or leakage";
    }
    return model.layer().method().label() + ", " + reason + "; " + terms;
  }
}
