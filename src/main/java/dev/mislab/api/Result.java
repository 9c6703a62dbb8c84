package dev.mislab.api;

import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.estimate.PredictionError;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.results.Analysis;
import dev.mislab.results.Prediction;
import dev.mislab.results.SavedResult;
import java.util.List;
import java.util.OptionalDouble;

/**
 * An estimate, with the arrays of {@code result.npz}. Of a band, it has the arrays of the middle
 * frequency and the judgement of all.
 */
public final class Result {
  private final Analysis analysis;
  private final List<String> unmet;

  Result(Analysis analysis, List<String> unmet) {
    this.analysis = analysis;
    this.unmet = unmet;
  }

  /** (tx rx) x M, with row t * rx + r. */
  public ComplexMatrix cascade() {
    return analysis.estimate().cascade();
  }

  /** rx x M. */
  public ComplexMatrix g() {
    return analysis.estimate().g();
  }

  /** M x tx. */
  public ComplexMatrix h() {
    return analysis.estimate().h();
  }

  /** One row of M for each slab of the tensor. */
  public ComplexMatrix d() {
    return analysis.estimate().d();
  }

  /** The response of each MS2 element, row by row. */
  public List<Complex> theta() {
    return analysis.estimate().theta();
  }

  /** "sound", "limited" (usable, with model error that is in the error bars) or "unsound". */
  public String verdict() {
    return analysis.estimate().verdict().key();
  }

  /** The terms in the model, by their names in {@code result.json}. */
  public List<String> terms() {
    return analysis.estimate().terms();
  }

  /** The error in predicting patterns that the fit never saw. Empty without check snapshots. */
  public OptionalDouble predictionErrorDb() {
    return analysis.predictionError().stream().mapToDouble(PredictionError::db).findAny();
  }

  /** Whether noise hides that error, which is then no larger than stated. */
  public boolean predictionErrorIsUpperLimit() {
    return analysis.predictionError().filter(PredictionError::isUpperLimit).isPresent();
  }

  /** The rx x tx x S x U tensor for S x M patterns at the measured positions, with every term. */
  public Tensor predict(ComplexMatrix c) {
    if (c.columns() != g().columns()) {
      throw InputException.of(
          "C has %d columns, but MS1 has %d elements; give one row a pattern",
          c.columns(), g().columns());
    }
    SavedResult saved = analysis.result();
    return Prediction.of(saved, BySlab.shared(c), saved.positions())
        .y()
        .get(saved.band().size() / 2);
  }

  /** If false, the numbers must not be used, and {@link #warnings} says why. */
  public boolean trustworthy() {
    return analysis.estimate().trustworthy();
  }

  public List<String> warnings() {
    return analysis.estimate().warnings();
  }

  /** Whether any device was simulated. */
  public boolean simulated() {
    return analysis.simulated();
  }

  /** Against the simulator's truth, if the run has one. */
  public OptionalDouble cascadeNmseDb() {
    return analysis.errors().stream().mapToDouble(Analysis.Errors::cascadeNmseDb).findAny();
  }

  /** One line for each key under {@code [expect]} that was not met. */
  public List<String> unmetExpectations() {
    return unmet;
  }

  /** Every figure of {@code result.json}, as JSON text. */
  public String json() {
    return Json.line(analysis.toJson());
  }
}
