package dev.mislab.estimate.model;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Mean squared complex errors: infinite for what the data cannot tell, NaN for what was not worked
 * out.
 *
 * @param cascade (tx rx) x M
 * @param covariance gives that of a term's values
 */
public record Variances(
    double[][] cascade, double[] theta, Function<Term, ComplexMatrix> covariance) {
  /** Without the terms' covariances. */
  public Variances(double[][] cascade, double[] theta) {
    this(
        cascade,
        theta,
        term -> Products.times(Double.NaN, ComplexMatrix.ones(term.size(), term.size())));
  }

  /** One value for all, but for the theta of a given D, which has no error bars. */
  public static Variances all(Model model, double value) {
    double[][] cascade = new double[model.g().rows() * model.ht().rows()][model.elements()];
    double[] theta = new double[model.layer().theta().size()];
    Arrays.stream(cascade).forEach(row -> Arrays.fill(row, value));
    Arrays.fill(theta, model.layer().isGiven() ? Double.NaN : value);
    return new Variances(cascade, theta);
  }

  /** Of each of a term's values. It is infinite for one that no snapshot depends on. */
  public double[] of(Term term) {
    ComplexMatrix own = covariance.apply(term);
    return IntStream.range(0, own.rows())
        .mapToDouble(i -> own.re(i)[i] == 0 ? Double.POSITIVE_INFINITY : Math.abs(own.re(i)[i]))
        .toArray();
  }

  /** Of each row of {@code weights} times a term's values. */
  public double[] of(Term term, ComplexMatrix weights) {
    ComplexMatrix weighted = Products.times(weights, covariance.apply(term));
    return IntStream.range(0, weights.rows())
        .mapToDouble(i -> Math.abs(Products.inner(weights, weighted, i).re()))
        .toArray();
  }

  public Variances times(double factor) {
    double[][] scaled = new double[cascade.length][];
    Arrays.setAll(scaled, p -> times(cascade[p], factor));
    return new Variances(
        scaled, times(theta, factor), term -> Products.times(factor, covariance.apply(term)));
  }

  private static double[] times(double[] values, double factor) {
    return Arrays.stream(values).map(v -> Double.isInfinite(v) ? v : v * factor).toArray();
  }

  /** With a further error: a relative variance on each column of the cascade, and one on theta. */
  public Variances plus(Model model, IntToDoubleFunction relative, IntToDoubleFunction ofTheta) {
    Variances sum = times(1);
    ComplexMatrix values = model.cascade();
    for (int p = 0; p < cascade.length; p++) {
      for (int m = 0; m < cascade[p].length; m++) {
        sum.cascade[p][m] += relative.applyAsDouble(m) * values.get(p, m).power();
      }
    }
    Arrays.setAll(sum.theta, n -> theta[n] + ofTheta.applyAsDouble(n));
    return sum;
  }

  public double cascadeTotal() {
    return Arrays.stream(cascade).flatMapToDouble(Arrays::stream).sum();
  }

  public void markUndetermined(int element) {
    for (double[] row : cascade) {
      row[element] = Double.POSITIVE_INFINITY;
    }
  }
}
