package dev.mislab.estimate;

import dev.mislab.base.Finding;
import dev.mislab.estimate.joint.Nuisance;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.physical.StoredModel;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.estimate.uncertainty.Variances;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The channels, and how far they can be trusted. An error bar is the standard deviation of a
 * complex error: infinite for what cannot be identified, and NaN when it was not worked out.
 */
public final class Estimate {
  /** The key of every term that a model may have. */
  public static final List<String> TERMS = ModelChoice.ORDER;

  private final Fit fit;
  private final Fitted fitted;
  private final List<Outlier> outliers;
  private final Quality quality;
  private final List<Finding> findings;

  Estimate(Fitted fitted, List<Outlier> outliers, Quality quality, List<Finding> findings) {
    this.fitted = fitted;
    fit = fitted.fit();
    this.outliers = outliers;
    this.quality = quality;
    this.findings = List.copyOf(findings);
  }

  /** The method that gave this result; never AUTO. */
  public Method method() {
    return fit.model().layer().method();
  }

  /** The model that was fitted and why, in words. */
  public String choice() {
    return quality.choice();
  }

  /** G, rx x M. Without coupling, each column has the norm of the same element's row of H. */
  public ComplexMatrix g() {
    return fit.g().copy();
  }

  /** H, M x tx. Without coupling, its first column is real and not negative. */
  public ComplexMatrix h() {
    return fit.ht().transpose();
  }

  /** D without drift: one row for each slab of the measurement, in the slabs' order. */
  public ComplexMatrix d() {
    return fit.layer().d().copy();
  }

  /** The (tx rx) x M cascade as it was at the first position visited; row t rx + r. */
  public ComplexMatrix cascade() {
    return fit.cascade();
  }

  /** The response of each MS2 element. With a free or given D, the mean of what it covers. */
  public List<Complex> theta() {
    return List.copyOf(
        fit.layer().theta().subList(0, fitted.linearised().geometry().ms2().count()));
  }

  /** The error bars of theta; NaN when D was given. */
  public double[] thetaStd() {
    return Arrays.copyOf(roots(quality.variances().theta()), theta().size());
  }

  /** The error bars of the cascade, in its shape. */
  public double[][] cascadeStd() {
    return Arrays.stream(quality.variances().cascade())
        .map(Estimate::roots)
        .toArray(double[][]::new);
  }

  public boolean hasDrift() {
    return fit.model().has(Terms.DRIFT);
  }

  /** The gain of each slab: 1 at the first visited that was kept, and all 1 without drift. */
  public List<Complex> drift() {
    return fit.layer().drift();
  }

  public boolean hasLeakage() {
    return fit.model().has(Terms.LEAKAGE);
  }

  /** The path around the surface, (tx rx) x slabs, with any drift in it; zero without leakage. */
  public ComplexMatrix leakage() {
    return fitted.leakage().copy();
  }

  /** The snapshots left out of the fit. A position left out whole has all its slots here. */
  public List<Outlier> outliers() {
    return outliers;
  }

  /** The MS1 elements, from 0, whose columns of the cascade mean nothing. */
  public List<Integer> unidentified() {
    return quality.undetermined();
  }

  /** The iterations of the final fit, without those spent on starts and other models. */
  public int iterations() {
    return fit.errors().size();
  }

  public boolean converged() {
    return fit.converged();
  }

  /** The squared error after each of those iterations, over the energy of Y. */
  public double[] errorHistory() {
    return fit.errors().stream().mapToDouble(Double::doubleValue).toArray();
  }

  /** The squared error over the energy of Y. */
  public double residualDb() {
    return quality.residualDb();
  }

  /** The noise of an entry of Y: the receiver's figure if there is one, else from the residual. */
  public double noiseVariance() {
    return quality.noiseVariance();
  }

  /** The residual for each degree of freedom, over the noise: near 0 when the model fits. */
  public double residualOverNoiseDb() {
    return quality.residualOverNoiseDb();
  }

  /** The error in predicting snapshots that a second fit did not see, over their energy. */
  public double heldOutErrorDb() {
    return quality.heldOutErrorDb();
  }

  /** The NMSE of the cascade that its error bars imply. */
  public double expectedNmseDb() {
    return Decibels.of(quality.variances().cascadeTotal() / fit.cascade().energy());
  }

  /** Whether no finding is an error. */
  public boolean trustworthy() {
    return Finding.trustworthy(findings);
  }

  public List<String> warnings() {
    return Finding.warnings(findings);
  }

  public List<Finding> findings() {
    return findings;
  }

  /** What was asked of the fit. */
  public FitOptions options() {
    return quality.options();
  }

  /**
   * This estimate with the findings that it lacks. Errors go before its own findings, because they
   * are likely to be their cause, and the rest go after.
   */
  public Estimate withFindings(List<Finding> more) {
    List<Finding> all = new ArrayList<>(findings);
    int errors = 0;
    for (Finding finding : more) {
      if (all.stream().noneMatch(known -> known.message().equals(finding.message()))) {
        all.add(finding.isError() ? errors++ : all.size(), finding);
      }
    }
    return new Estimate(fitted, outliers, quality, all);
  }

  /** This estimate without the findings of some codes, once their cause is known to be another. */
  public Estimate withoutFindings(Set<String> codes) {
    return new Estimate(
        fitted,
        outliers,
        quality,
        findings.stream().filter(f -> !codes.contains(f.code())).toList());
  }

  /** This estimate with error bars that allow for a relative variance in the gains of its Y. */
  public Estimate withGainError(double variance) {
    if (variance == 0) {
      return this;
    }
    Variances wider =
        quality.variances().plusRelative(variance, fit.cascade(), fit.layer().theta());
    Estimate widened = new Estimate(fitted, outliers, quality.with(wider), findings);
    return trustworthy() && widened.expectedNmseDb() > TrustLimits.WORST_NMSE_DB
        ? widened.withFindings(
            List.of(
                Finding.error(
                    "uncertain_gain_correction",
                    "the correction of the channels' gains is too uncertain; start a new run")))
        : widened;
  }

  /** The fitted (tx rx) x S slab, with every term. */
  public ComplexMatrix predict(int slab) {
    ComplexMatrix y = model().predict(slab, fitted.patterns().at(slab));
    double[][] phases = fitted.phasesRad();
    return phases.length == 0
        ? y
        : Nuisance.turnedBack(y, Arrays.stream(phases[slab]).map(rad -> -rad).toArray());
  }

  /** The fitted model, which predicts Y for any patterns. */
  public StoredModel model() {
    return fitted.model();
  }

  /** The keys of the terms in the model. */
  public List<String> terms() {
    return fitted.terms();
  }

  /**
   * The values and error bars of the footprint, the states and the coupling, if they are fitted.
   */
  public List<FittedArray> arrays() {
    return fitted.arrays();
  }

  /**
   * Whether every snapshot's phase was arbitrary, so that the cascade's common phase means nothing.
   */
  public boolean isFreeRunning() {
    return fitted.freeRunning();
  }

  /** The phase of each snapshot, slabs x S; empty without that term. */
  public double[][] snapshotPhasesRad() {
    return fitted.phasesRad();
  }

  /**
   * The measurement as it would be with no coupling and no phase noise, and with the fitted states
   * in its C. Whatever assumes the linear model should work on this, with {@link #linearPart}.
   */
  public Measurement linearisedMeasurement() {
    return fitted.linearised();
  }

  /** This estimate as a fit of {@link #linearisedMeasurement}. */
  public Estimate linearPart() {
    return new Estimate(fitted.linearPart(), outliers, quality, findings);
  }

  /** Empty if there are no check snapshots. */
  public Optional<PredictionError> predictionError() {
    return quality.predictionError();
  }

  public Verdict verdict() {
    return Verdict.of(findings);
  }

  private static double[] roots(double[] variances) {
    return Arrays.stream(variances).map(Math::sqrt).toArray();
  }
}
