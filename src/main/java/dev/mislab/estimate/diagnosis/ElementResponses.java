package dev.mislab.estimate.diagnosis;

import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Outlier;
import dev.mislab.math.BySlab;
import dev.mislab.math.Cholesky;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Measurement;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The response of each element at each position, solved slab by slab with no idea of where MS2 is.
 * It takes only the directions of the cascade's columns from the estimate, and those survive a
 * wrong stage.
 *
 * @param response slabs x M: D times drift, times an unknown scale for each element
 * @param elementPrecision one over the variance of an entry of each column, for noise of variance 1
 * @param slabNoise the variance of what that leaves unexplained in each slab
 * @param snapshotNoise the same for each slab and slot; empty if too little is left to tell
 */
record ElementResponses(
    Measurement measurement,
    ComplexMatrix response,
    double[] elementPrecision,
    double[] slabNoise,
    double[][] snapshotNoise) {

  /** No bench follows the model more closely than this part of the signal's power. */
  private static final double MODEL_ACCURACY = 1e-4;

  private static final int LEAST_FREEDOM = 16;

  /** Outliers in more than this part of a position's slots are not bursts. */
  private static final double MOST_BURSTS = 0.125;

  static ElementResponses of(Measurement measurement, Estimate estimate) {
    ComplexMatrix cascade = estimate.cascade();
    BySlab patterns = measurement.patterns().map(c -> withoutLeakage(c, estimate));
    ComplexMatrix cascadeGram = Products.gram(cascade);

    int slots = measurement.y().slots();
    List<ComplexMatrix> data =
        IntStream.range(0, measurement.y().positions())
            .mapToObj(u -> withoutBursts(measurement, estimate, u))
            .toList();
    double[] variances = new double[cascade.columns()];
    // Each normal matrix is factorised once and then let go, because on a large surface it is
    // large.
    ComplexMatrix response =
        patterns.withRows(
            matches(data, cascade, patterns),
            (c, rows) -> {
              Cholesky normal = Cholesky.of(Products.elementwise(Products.gram(c), cascadeGram));
              double[] own = normal.inverseFactor().columnEnergies();
              Arrays.setAll(variances, m -> variances[m] + own[m] / patterns.matrices().size());
              return normal.solveRows(rows);
            });

    // Arbitrary phases were fitted to the model, and have taken in their share of what it misses.
    double kept = estimate.isFreeRunning() ? 1 - 0.5 / cascade.rows() : 1;
    ComplexMatrix fitted = Products.scaledRows(estimate.d(), estimate.drift()::get);
    ComplexMatrix whole = Products.plus(fitted, 1 / kept, Products.plus(response, -1, fitted));
    double[] precision = Arrays.stream(variances).map(v -> v > 0 ? kept * kept / v : 0).toArray();

    int slabs = response.rows();
    int usableSlots = slots - (estimate.hasLeakage() ? 1 : 0);
    double freedom = (double) usableSlots * cascade.rows() - cascade.columns();
    double floor =
        Math.max(
            MODEL_ACCURACY * cascade.energy() / cascade.rows(),
            couplingLeft(estimate) * cascade.rows());
    double[] slabNoise = new double[slabs];
    if (freedom < LEAST_FREEDOM) {
      Arrays.fill(slabNoise, Math.max(floor, estimate.noiseVariance()));
      return new ElementResponses(measurement, whole, precision, slabNoise, new double[0][]);
    }
    double[][] snapshotNoise = new double[slabs][];
    ComplexMatrix paths = cascade.transpose();
    for (int u = 0; u < slabs; u++) {
      ComplexMatrix weights =
          Products.khatriRao(response.selectRows(new int[] {u}), patterns.at(u));
      ComplexMatrix seen = withoutLeakage(data.get(u).transpose(), estimate);
      ComplexMatrix miss = Products.plus(seen, -1, Products.times(weights, paths));
      snapshotNoise[u] =
          Arrays.stream(miss.transpose().columnEnergies())
              .map(energy -> Math.max(floor, energy * slots / freedom))
              .toArray();
      slabNoise[u] = Arrays.stream(snapshotNoise[u]).sum() / slots;
    }
    return new ElementResponses(measurement, whole, precision, slabNoise, snapshotNoise);
  }

  /**
   * The power that a fit of coupling leaves above the noise. In line of sight all antennas share
   * it, so it enters each element's response as if it were that many times stronger.
   */
  private static double couplingLeft(Estimate estimate) {
    double excess = Decibels.toPowerRatio(estimate.residualOverNoiseDb()) - 1;
    return estimate.terms().contains("coupling") && excess > 0
        ? excess * estimate.noiseVariance()
        : 0;
  }

  /** Takes the mean over slots out of a matrix with one row a slot, if the room has leakage. */
  static ComplexMatrix withoutLeakage(ComplexMatrix bySlot, Estimate estimate) {
    return estimate.hasLeakage() ? Products.lessMeanRow(bySlot) : bySlot;
  }

  /**
   * A slab with the fit's values for its few outliers. Many outliers are kept, because they may
   * show a misplaced MS2.
   */
  private static ComplexMatrix withoutBursts(Measurement measurement, Estimate estimate, int u) {
    ComplexMatrix slab = measurement.y().slab(u);
    Set<Integer> bursts =
        estimate.outliers().stream()
            .filter(outlier -> outlier.position() == measurement.positions()[u])
            .map(Outlier::slot)
            .collect(Collectors.toSet());
    if (bursts.isEmpty() || bursts.size() > MOST_BURSTS * slab.columns()) {
      return slab;
    }
    ComplexMatrix fitted = estimate.predict(u);
    return ComplexMatrix.of(
        slab.rows(), slab.columns(), (p, s) -> (bursts.contains(s) ? fitted : slab).get(p, s));
  }

  /** Slabs x M: how well each slab matches each element's path and patterns. */
  private static ComplexMatrix matches(
      List<ComplexMatrix> data, ComplexMatrix cascade, BySlab patterns) {
    ComplexMatrix adjoint = cascade.adjoint();
    BySlab byElement = patterns.map(ComplexMatrix::transpose);
    ComplexMatrix matches = new ComplexMatrix(data.size(), cascade.columns());
    for (int u = 0; u < matches.rows(); u++) {
      ComplexMatrix projected = Products.times(adjoint, data.get(u));
      for (int m = 0; m < matches.columns(); m++) {
        matches.set(u, m, Products.inner(byElement.at(u), projected, m));
      }
    }
    return matches;
  }

  /** The responses if each column really belongs to the element that is listed for it. */
  ElementResponses wired(int[] elements) {
    int[] columns = new int[elements.length];
    IntStream.range(0, columns.length).forEach(m -> columns[elements[m]] = m);
    double[] precisions = Arrays.stream(columns).mapToDouble(m -> elementPrecision[m]).toArray();
    return new ElementResponses(
        measurement, response.selectColumns(columns), precisions, slabNoise, snapshotNoise);
  }

  int slabs() {
    return response.rows();
  }

  int elements() {
    return response.columns();
  }

  double precision(int slab, int element) {
    return elementPrecision[element] / slabNoise[slab];
  }
}
