package dev.mislab.estimate;

import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SelectionLimits;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.estimate.terms.Drift;
import dev.mislab.estimate.terms.LackOfFit;
import dev.mislab.estimate.terms.Leakage;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Measurement;
import java.util.Arrays;
import java.util.Collections;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/** What a fit's residual shows of the noise, and of error in the model. */
final class ResidualEvidence {
  private final Measurement measurement;
  private final Observations data;
  private final Fit fit;
  private final LackOfFit lackOfFit;
  private final FTest repeating;
  private final FTest leakage;
  private final double residualEnergy;
  private final double residualVariance;

  ResidualEvidence(Fit fit) {
    this.fit = fit;
    data = fit.data();
    measurement = data.measurement();
    lackOfFit = LackOfFit.of(fit);
    ComplexMatrix residual = fit.keptResidual();
    repeating = measurement.patterns().isShared() ? repeating(residual) : FTest.NONE;
    leakage = Leakage.TERM.scoreTest(fit);
    residualEnergy = Arrays.stream(data.pairEnergies(residual)).sum();
    double freedom = fit.freedom();
    residualVariance = freedom >= 1 ? residualEnergy / freedom : Double.NaN;
  }

  LackOfFit lackOfFit() {
    return lackOfFit;
  }

  double energy() {
    return residualEnergy;
  }

  /** Of an entry; NaN if the model leaves no freedom. */
  double variance() {
    return residualVariance;
  }

  boolean showsLeakage() {
    return leakage.exceeds(SelectionLimits.HARMLESS);
  }

  ModelError modelError(Optional<CheckErrors> checks, double noiseVariance, double noiseNmse) {
    double signal = fit.pathEnergy() / data.entries();
    boolean coupled = fit.model().isCoupled();
    double freedom = fit.freedom();
    double chanceDb = Decibels.of(1 + 4 / Math.sqrt(Math.max(1, freedom)));
    double leastDb = coupled ? TrustLimits.EXCESS_WHEN_COUPLED_DB : TrustLimits.EXCESS_RESIDUAL_DB;
    double inResidual = lackOfFit.inLayer() ? explained(lackOfFit.response()) : 0;
    if (measurement.noiseVariance().isEmpty()) {
      // With no figure for the noise, all that a coupled fit leaves may be model error.
      inResidual = coupled ? residualVariance : inResidual;
    } else if (overNoiseDb(noiseVariance) > leastDb + chanceDb) {
      inResidual = residualVariance - noiseVariance;
    }
    // Of what repeats, the residual keeps only the share that G and H could not absorb.
    double kept = 1 - (data.rx() + data.tx() - 1.0) * data.elements() / data.slots() / data.pairs();
    double repeats =
        Math.max(
            repeating.exceeds(SelectionLimits.HARMLESS)
                ? explained(repeating) / Math.max(kept, 0.25) / steadyShare()
                : 0,
            lackOfFit.inCascade() ? explained(lackOfFit.cascade()) : 0);
    double otherUnknowns =
        data.entries() - freedom - (data.rx() + data.tx() - 1.0) * data.elements();
    double absorbed =
        checks
            .map(
                errors ->
                    ModelError.absorbed(
                        errors,
                        Math.max(residualVariance, data.noiseFloor()),
                        noiseNmse * errors.signal() + residualVariance * otherUnknowns / freedom))
            .orElse(0.0);
    return new ModelError(inResidual / signal, repeats / signal, absorbed);
  }

  /** Tests for a residual that repeats with the patterns, as it does when C is wrong. */
  private FTest repeating(ComplexMatrix residual) {
    ComplexMatrix drift = Drift.of(fit.model());
    ComplexMatrix gains = ComplexMatrix.stacked(Collections.nCopies(data.slots(), drift));
    double energy = SufficientStatistics.sumOfSlabs(residual, gains, data.slabs()).energy();
    return FTest.against(
        fit,
        energy / drift.selectColumns(data.slabs()).energy(),
        (double) data.slots() * data.pairs());
  }

  /** The part of an element's path that is the same at every position, as MS2 passes over it. */
  private double steadyShare() {
    ComplexMatrix d = fit.model().responseWithout(Drift.ABSENT).selectRows(data.slabs());
    return Math.max(0.25, Products.meanRow(d).energy() * d.rows() / d.energy());
  }

  /** The power in an entry of Y of the structure that a test has found. */
  private double explained(FTest test) {
    return test.excess() / data.entries();
  }

  /** With new patterns at every position, model error looks like noise in the residual. */
  OptionalDouble separableNoise(double noiseVariance) {
    boolean separable =
        measurement.noiseVariance().isPresent() || measurement.patterns().isShared();
    return separable && residualVariance >= 0
        ? OptionalDouble.of(Math.min(noiseVariance, residualVariance))
        : OptionalDouble.empty();
  }

  double overNoiseDb(double noiseVariance) {
    return Decibels.of(
        Math.max(residualVariance, data.noiseFloor()) / Math.max(noiseVariance, data.noiseFloor()));
  }

  /** The residual less the largest structure found in it. */
  double noiseInResidual() {
    return Stream.of(lackOfFit.response(), lackOfFit.cascade(), repeating, leakage)
        .filter(evidence -> evidence.exceeds(1))
        .mapToDouble(FTest::noiseVariance)
        .reduce(residualVariance, Math::min);
  }
}
