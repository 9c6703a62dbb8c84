package dev.mislab.estimate;

import dev.mislab.base.Finding;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Nuisance;
import dev.mislab.estimate.model.Variances;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.terms.Drift;
import dev.mislab.estimate.terms.Flaw;
import dev.mislab.estimate.terms.Leakage;
import dev.mislab.estimate.terms.MovingPorts;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The channels, and how far they can be trusted. An error bar is the standard deviation of a
 * complex error: infinite for what cannot be identified, and NaN when it was not worked out.
 */
public final class Estimate {
  /** The key of every term that a model may have. */
  public static final List<String> TERMS = Terms.keys(term -> true);

  /**
   * The values of every unknown.
   *
   * @param leakage (tx rx) x slabs
   * @param phasesRad slabs x S, or empty without a phase for each snapshot
   * @param residuals (tx rx) x S for each slab, or none if the model is linear and has no flaw
   */
  record Fitted(
      Measurement measurement,
      Model model,
      ComplexMatrix leakage,
      double[][] phasesRad,
      List<FittedArray> arrays,
      List<ComplexMatrix> residuals) {
    StoredModel stored() {
      return new StoredModel(
          measurement.geometry().ms1(),
          model.g(),
          model.ht().transpose(),
          MovingPorts.seenResponse(model),
          Drift.of(model).row(0),
          leakage,
          arrays.stream().collect(Collectors.toMap(FittedArray::name, FittedArray::values)));
    }

    Fitted linearPart(Measurement data) {
      return new Fitted(data, model, leakage, new double[0][], List.of(), List.of());
    }
  }

  /** How good the fit is, judged without a truth. The methods of the same names tell more. */
  record Quality(
      Optional<PredictionError> predictionError,
      double residualDb,
      double noiseVariance,
      double residualOverNoiseDb,
      double heldOutErrorDb,
      List<Double> errorHistory,
      boolean converged,
      List<Outlier> outliers,
      List<Integer> unidentified,
      String choice,
      FitOptions options) {}

  private final Model model;
  private final Fitted fitted;
  private final Variances variances;
  private final Quality quality;
  private final List<Finding> findings;

  Estimate(Fitted fitted, Variances variances, Quality quality, List<Finding> findings) {
    this.fitted = fitted;
    model = fitted.model();
    this.variances = variances;
    this.quality = quality;
    this.findings = List.copyOf(findings);
  }

  /** The method that gave this result; never AUTO. */
  public Method method() {
    return model.layer().method();
  }

  /** The model that was fitted and why, in words. */
  public String choice() {
    return quality.choice();
  }

  /** G, rx x M. Without coupling, each column has the norm of the same element's row of H. */
  public ComplexMatrix g() {
    return model.g().copy();
  }

  /** H, M x tx. Without coupling, its first column is real and not negative. */
  public ComplexMatrix h() {
    return model.ht().transpose();
  }

  /** D without drift: one row for each slab of the measurement, in the slabs' order. */
  public ComplexMatrix d() {
    return MovingPorts.seenResponse(model).copy();
  }

  /** The (tx rx) x M cascade as it was at the first position visited; row t rx + r. */
  public ComplexMatrix cascade() {
    return model.cascade();
  }

  /** The response of each MS2 element. With a free or given D, the mean of what it covers. */
  public List<Complex> theta() {
    return MovingPorts.seenTheta(model);
  }

  /** The error bars of theta; NaN when D was given. */
  public double[] thetaStd() {
    return roots(variances.theta());
  }

  /** The error bars of the cascade, in its shape. */
  public double[][] cascadeStd() {
    return Arrays.stream(variances.cascade()).map(Estimate::roots).toArray(double[][]::new);
  }

  public boolean hasDrift() {
    return model.has(Drift.ABSENT);
  }

  /** The gain of each slab: 1 at the first visited that was kept, and all 1 without drift. */
  public List<Complex> drift() {
    return Drift.of(model).row(0);
  }

  public boolean hasLeakage() {
    return model.has(Leakage.TERM);
  }

  /** The path around the surface, (tx rx) x slabs, with any drift in it; zero without leakage. */
  public ComplexMatrix leakage() {
    return fitted.leakage().copy();
  }

  /** The snapshots left out of the fit. A position left out whole has all its slots here. */
  public List<Outlier> outliers() {
    return quality.outliers();
  }

  /** The MS1 elements, from 0, whose columns of the cascade mean nothing. */
  public List<Integer> unidentified() {
    return quality.unidentified();
  }

  /** The iterations of the final fit, without those spent on starts and other models. */
  public int iterations() {
    return quality.errorHistory().size();
  }

  public boolean converged() {
    return quality.converged();
  }

  /** The squared error after each of those iterations, over the energy of Y. */
  public double[] errorHistory() {
    return quality.errorHistory().stream().mapToDouble(Double::doubleValue).toArray();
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
    return Decibels.of(variances.cascadeTotal() / model.cascade().energy());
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
    return new Estimate(fitted, variances, quality, all);
  }

  /** This estimate without the findings of some codes, once their cause is known to be another. */
  public Estimate withoutFindings(Set<String> codes) {
    return new Estimate(
        fitted,
        variances,
        quality,
        findings.stream().filter(f -> !codes.contains(f.code())).toList());
  }

  /** This estimate with a further relative variance on the cascade, and a variance on theta. */
  public Estimate widened(double ofCascade, IntToDoubleFunction ofTheta) {
    return new Estimate(fitted, variances.plus(model, m -> ofCascade, ofTheta), quality, findings);
  }

  /** This estimate with error bars that allow for a relative variance in the gains of its Y. */
  public Estimate withGainError(double variance) {
    if (variance == 0) {
      return this;
    }
    Estimate widened = widened(variance, n -> variance * theta().get(n).power());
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
    ComplexMatrix y = model().predict(slab, fitted.measurement().patterns().at(slab));
    double[][] phases = fitted.phasesRad();
    return phases.length == 0
        ? y
        : Nuisance.turnedBack(y, Arrays.stream(phases[slab]).map(rad -> -rad).toArray());
  }

  /** The fitted model, which predicts Y for any patterns. */
  public StoredModel model() {
    return fitted.stored();
  }

  /** The keys of the terms in the model. */
  public List<String> terms() {
    return Terms.keys(model::has);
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
    return model.nuisance().isFreeRunning();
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
    Measurement measured = fitted.measurement();
    if (fitted.residuals().isEmpty()) {
      return measured;
    }
    BySlab applied = measured.patterns().map(c -> model.applied(Flaw.latched(Flaw.in(model), c)));
    StoredModel linear = fitted.linearPart(measured).stored();
    List<ComplexMatrix> slabs =
        IntStream.range(0, measured.y().positions())
            .mapToObj(
                u -> Products.plus(linear.predict(u, applied.at(u)), 1, fitted.residuals().get(u)))
            .toList();
    return measured.withData(Tensor.of(measured.y().rx(), measured.y().tx(), slabs), applied);
  }

  /** This estimate as a fit of {@link #linearisedMeasurement}. */
  public Estimate linearPart() {
    return new Estimate(fitted.linearPart(linearisedMeasurement()), variances, quality, findings);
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
