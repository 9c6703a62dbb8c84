package dev.mislab.api;

import dev.mislab.analysis.Analysis;
import dev.mislab.base.Json;
import dev.mislab.bench.ExpectationResult;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;
import java.util.OptionalDouble;

/** An estimate, with the arrays of {@code result.npz}. */
public final class Result {
  private final Analysis analysis;
  private final List<ExpectationResult> verdicts;

  Result(Analysis analysis, List<ExpectationResult> verdicts) {
    this.analysis = analysis;
    this.verdicts = verdicts;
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
    return verdicts.stream().filter(v -> !v.met()).map(v -> v.name() + ": " + v.message()).toList();
  }

  /** Every figure of {@code result.json}, as JSON text. */
  public String json() {
    return Json.line(analysis.toJson());
  }
}
