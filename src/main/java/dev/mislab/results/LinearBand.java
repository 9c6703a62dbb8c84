package dev.mislab.results;

import dev.mislab.base.Finding;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Outlier;
import dev.mislab.estimate.PredictionError;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.terms.GivenLayer;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Band;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * The fit of a plain surface with one antenna on either side, and no term but leakage. That is
 * least squares, and all frequencies share its factorisation. It answers only where nothing but
 * noise is left, and leaves every other frequency to the estimator and its judgement.
 */
final class LinearBand {
  /** A residual this far above the meter's noise is for the estimator to judge... */
  private static final double EXCESS = Decibels.toPowerRatio(1);

  /** ...once it is this many standard errors above that. */
  private static final double SIGNIFICANT = 4.5;

  /** The same for a snapshot whose residual is so many times the mean. Noise: 1 in 10^9. */
  private static final double BURST = 21;

  /** The same for an expected NMSE above this, near which the estimate is mostly noise. */
  private static final double NOISY_DB = -7;

  /** The same for a prediction error this far above the expected NMSE. */
  private static final double MISSED_DB = 3;

  private static final int LEAST_FREEDOM = 8;

  private final Band band;
  private final int pairs;
  private final int freedom;
  private final List<Finding> leftOut;

  /** One row for each frequency and pair of antennas. A last column may be the leakage. */
  private final ComplexMatrix unknowns;

  private final ComplexMatrix residuals;
  private final double[] unitVariances;

  private LinearBand(Band band, int[] slots, boolean leakage, Estimate centre) {
    this.band = band;
    leftOut =
        centre.findings().stream()
            .filter(f -> f.code().matches("outliers|missing_snapshots"))
            .toList();
    Measurement first = band.measurements().get(0);
    pairs = first.y().rx() * first.y().tx();
    ComplexMatrix c = regressors(first.patterns().at(0).selectRows(slots), leakage);
    freedom = c.rows() - c.columns();
    ComplexMatrix y =
        ComplexMatrix.of(
            band.size() * pairs,
            slots.length,
            (row, s) ->
                band.measurements().get(row / pairs).y().slab(0).get(row % pairs, slots[s]));
    Cholesky factor = Cholesky.of(Products.gram(c));
    unitVariances = factor.inverseFactor().columnEnergies();
    unknowns = factor.solve(Products.times(y, c.conjugate()).transpose()).transpose();
    residuals = Products.plus(y, -1, Products.times(unknowns, c.transpose()));
  }

  /** Empty unless this fit serves for the model of the middle frequency. */
  static Optional<LinearBand> of(Band band, Estimate centre) {
    Measurement first = band.measurements().get(0);
    boolean leakage = centre.hasLeakage();
    // Two states differ from any other two by a factor and an offset, which leakage takes up.
    boolean affine = band.states().map(states -> states.told().states() == 2).orElse(true);
    boolean serves =
        affine
            && !first.geometry().hasMs2()
            && Math.min(first.y().rx(), first.y().tx()) == 1
            && centre.method() == Method.STRUCTURED
            && centre.terms().size() == (leakage ? 1 : 0);
    // A snapshot of the wrong pattern is wrong at every frequency.
    int[] slots =
        IntStream.range(0, first.y().slots())
            .filter(s -> !centre.outliers().contains(new Outlier(s, 0)))
            .toArray();
    return serves && slots.length - first.geometry().ms1().count() > LEAST_FREEDOM
        ? Optional.of(new LinearBand(band, slots, leakage || band.states().isPresent(), centre))
        : Optional.empty();
  }

  /** Empty if the residual, or the error on the check patterns, may be more than noise. */
  Optional<SavedResult.Fit> at(int f) {
    Measurement measurement = band.measurements().get(f);
    int[] rows = IntStream.range(f * pairs, (f + 1) * pairs).toArray();
    ComplexMatrix residual = residuals.selectRows(rows);
    ComplexMatrix fitted = unknowns.selectRows(rows);
    double variance = residual.energy() / pairs / freedom;
    double noise = measurement.noiseVariance().orElse(variance);
    int elements = measurement.geometry().ms1().count();
    double signal = Arrays.stream(fitted.columnEnergies(), 0, elements).sum() / pairs;
    double nmseDb =
        Decibels.of(variance * Arrays.stream(unitVariances, 0, elements).sum() / signal);
    if (!(variance < EXCESS * (1 + SIGNIFICANT / Math.sqrt((double) pairs * freedom)) * noise
            && nmseDb < NOISY_DB)
        || StatUtils.max(residual.columnEnergies()) > BURST * pairs * variance) {
      return Optional.empty();
    }
    double[][] std = new double[pairs][elements];
    for (int p = 0; p < pairs; p++) {
      double own = Products.inner(residual, residual, p).re() / freedom;
      Arrays.setAll(std[p], m -> Math.sqrt(own * unitVariances[m]));
    }
    StoredModel model = model(f, fitted, std);
    Optional<PredictionError> error =
        measurement
            .checks()
            .map(checks -> new CheckSnapshots(checks.y(), band.patternsAt(f, checks.patterns())))
            .map(checks -> PredictionError.of(checks, model, Math.min(noise, variance)));
    List<String> terms = fitted.columns() > elements ? List.of("leakage") : List.of();
    return error.filter(seen -> !seen.isUpperLimit() && seen.db() > nmseDb + MISSED_DB).isPresent()
        ? Optional.empty()
        : Optional.of(
            new SavedResult.Fit(
                model,
                std,
                List.of(),
                new double[0],
                List.of(),
                new double[0][],
                Method.STRUCTURED.label(),
                terms,
                error,
                leftOut));
  }

  /**
   * Turns the fit to the told patterns into one to the states of this frequency, and scales its
   * error bars in place.
   */
  private StoredModel model(int f, ComplexMatrix fitted, double[][] std) {
    Measurement measurement = band.measurements().get(f);
    int elements = std[0].length;
    ComplexMatrix cascade = ComplexMatrix.of(pairs, elements, fitted::get);
    ComplexMatrix leakage =
        ComplexMatrix.of(
            pairs,
            1,
            (p, one) -> fitted.columns() > elements ? fitted.get(p, elements) : Complex.ZERO);
    for (int m = 0; m < elements && band.states().isPresent(); m++) {
      StateTable told = band.states().get().told();
      StateTable here = band.states().get().byFrequency().get(f);
      Complex factor =
          told.response(m, 1)
              .minus(told.response(m, 0))
              .dividedBy(here.response(m, 1).minus(here.response(m, 0)));
      for (int p = 0; p < pairs; p++) {
        leakage.add(
            p,
            0,
            fitted.get(p, m).times(told.response(m, 0).minus(factor.times(here.response(m, 0)))));
        cascade.set(p, m, fitted.get(p, m).times(factor));
        std[p][m] *= factor.magnitude();
      }
    }
    ComplexMatrix ones = measurement.geometry().idealResponse(List.of());
    boolean oneTx = measurement.y().tx() == 1;
    Model split =
        new Model(oneTx ? cascade : ones, oneTx ? ones : cascade, new GivenLayer(ones, List.of()))
            .balanced();
    return new StoredModel(
        measurement.geometry().ms1(),
        split.g(),
        split.ht().transpose(),
        ones,
        List.of(Complex.ONE),
        leakage,
        Map.of());
  }

  private static ComplexMatrix regressors(ComplexMatrix c, boolean leakage) {
    return ComplexMatrix.of(
        c.rows(),
        c.columns() + (leakage ? 1 : 0),
        (s, m) -> m < c.columns() ? c.get(s, m) : Complex.ONE);
  }
}
