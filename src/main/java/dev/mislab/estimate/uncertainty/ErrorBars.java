package dev.mislab.estimate.uncertainty;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.NormalMatrix;
import dev.mislab.estimate.model.Nuisance;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Variances;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.solver.Solver;
import dev.mislab.estimate.terms.Anchoring;
import dev.mislab.estimate.terms.Drift;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;

/**
 * The error bars of a fit. They come from the inverse of the Fisher information. Where that is too
 * large, or D is free and must be anchored, they come from a parametric bootstrap: the fit's own
 * prediction gets fresh noise and is fitted again.
 */
public final class ErrorBars {
  private static final int MOST_DRAWS = 32;
  private static final int FEWEST_DRAWS = 4;

  /** The complex multiplications that all draws together may spend. */
  private static final double BUDGET = 1.5e9;

  /** A sweep of ALS takes as long as about this many times M^3 of them. */
  private static final double SWEEP_COST = 8;

  /** A step of the other solver takes about this many for each entry of Y and each element. */
  private static final double STEP_COST = 30;

  private ErrorBars() {}

  /** For an anchored fit, and noise of this variance. */
  public static Variances of(Fit fit, double noiseVariance, FitOptions options) {
    Observations data = fit.data();
    Model model = fit.model();
    Optional<Variances> exact = Optional.empty();
    if (!model.layer().isFree()
        && NormalMatrix.isAffordable(data.rx(), data.tx(), data.elements(), model.unknowns())) {
      exact =
          fit.isClosedForm()
              ? Optional.of(
                  NormalMatrix.ofLinear(model, fit.statistics().patternGram(), data.slabs())
                      .variances())
              : fit.information().variances();
    }
    // ALS counts the snapshots that it imputes, but they carry no information.
    double counted =
        fit.isClosedForm()
            ? (double) data.slabs().length * data.slots() * data.pairs()
            : data.entries();
    return exact
        .map(unit -> unit.times(noiseVariance * phaseFactor(fit, noiseVariance)))
        .orElseGet(() -> bootstrap(fit, noiseVariance, options))
        .times(counted / data.entries());
  }

  /**
   * The phase of a faded snapshot is poorly known, which costs more than first-order error bars
   * show. The exponent is from trials with one antenna pair at 3 to 20 dB.
   */
  private static double phaseFactor(Fit fit, double noiseVariance) {
    double penalty = fit.model().nuisance().phasePenalty();
    double phaseVariance =
        Arrays.stream(fit.data().keptEnergies())
            .map(power -> noiseVariance / (noiseVariance + 2 * (power + penalty)))
            .average()
            .orElse(0);
    return Math.pow(1 - phaseVariance, -1.5);
  }

  static Variances bootstrap(Fit found, double noiseVariance, FitOptions options) {
    Observations data = found.data();
    Fit fit = Anchoring.denoised(found, options.roomTerms());
    Model truth = fit.model();
    List<Model> refits = new ArrayList<>();
    for (double spent = 0;
        refits.size() < FEWEST_DRAWS || (refits.size() < MOST_DRAWS && spent < BUDGET); ) {
      SplittableRandom random = Seeds.stream(options.seed(), "resampling", refits.size());
      Fit again = Solver.again(data.withValues(drawn(fit, noiseVariance, random)), fit);
      refits.add(Anchoring.of(again, truth.has(Drift.ABSENT), options.roomTerms()).model());
      double pass = data.entries() * data.elements();
      int steps = again.errors().size();
      spent +=
          fit.isClosedForm()
              ? pass + SWEEP_COST * Math.pow(data.elements(), 3) * steps
              : STEP_COST * pass * steps;
    }
    double[] columns = Anchoring.secondOrderErrors(found, options.roomTerms());
    double[] theta = Variances.all(truth, 0).theta();
    for (Model refit : refits) {
      double[] errors = Products.plus(refit.cascade(), -1, truth.cascade()).columnEnergies();
      Arrays.setAll(columns, m -> columns[m] + errors[m] / refits.size());
      List<Complex> own = refit.layer().theta();
      // One fewer, so that bars from few draws still cover at about their stated rate.
      Arrays.setAll(
          theta,
          n ->
              theta[n]
                  + own.get(n).minus(truth.layer().theta().get(n)).power() / (refits.size() - 1));
    }
    return new Variances(spread(truth, columns), theta, term -> covariance(term, refits));
  }

  /** The fit's prediction with new noise, and with new phase noise if it has any. */
  private static ComplexMatrix drawn(Fit fit, double noiseVariance, SplittableRandom random) {
    ComplexMatrix clean = fit.predicted();
    Nuisance nuisance = fit.model().nuisance();
    if (nuisance.hasPhases() && !nuisance.isFreeRunning()) {
      double rmsRad = Math.sqrt(noiseVariance / 2 / nuisance.phasePenalty());
      ComplexMatrix turns =
          ComplexMatrix.of(
              clean.rows(),
              fit.data().allSlabs(),
              (s, u) -> Complex.polar(1, rmsRad * random.nextGaussian()));
      clean = fit.data().scaled(clean, turns);
    }
    double rms = Math.sqrt(noiseVariance);
    return clean.map((s, i, value) -> value.plus(Complex.gaussian(random).times(rms)));
  }

  private static ComplexMatrix covariance(Term term, List<Model> refits) {
    int width = term.values().columns();
    List<ComplexMatrix> errors =
        refits.stream()
            .map(
                refit ->
                    Products.plus(
                        refit.term(term.getClass()).orElseThrow().values(), -1, term.values()))
            .toList();
    ComplexMatrix rows =
        ComplexMatrix.of(
            errors.size(),
            term.size(),
            (draw, i) -> errors.get(draw).get(i / width, i % width).conjugate());
    return Products.times(1.0 / (errors.size() - 1), Products.gram(rows));
  }

  /**
   * Divides each column's variance among its entries, in the proportions that white noise has after
   * a rank-one fit. With few draws, that is steadier than each entry's own sample variance.
   */
  private static double[][] spread(Model model, double[] columns) {
    int rx = model.g().rows();
    int tx = model.ht().rows();
    double[] gEnergy = model.g().columnEnergies();
    double[] hEnergy = model.ht().columnEnergies();
    double[][] variances = new double[rx * tx][columns.length];
    for (int p = 0; p < variances.length; p++) {
      for (int m = 0; m < columns.length; m++) {
        double g = gEnergy[m] > 0 ? model.g().get(p % rx, m).power() / gEnergy[m] : 1.0 / rx;
        double h = hEnergy[m] > 0 ? model.ht().get(p / rx, m).power() / hEnergy[m] : 1.0 / tx;
        variances[p][m] = columns[m] * (g + h - g * h) / (rx + tx - 1);
      }
    }
    return variances;
  }
}
