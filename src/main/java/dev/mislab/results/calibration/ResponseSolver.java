package dev.mislab.results.calibration;

import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Verdict;
import dev.mislab.math.BySlab;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Measurement;
import dev.mislab.results.Residuals;
import dev.mislab.results.Uncertain;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Frees one position's row of D from the fitted model, by least squares with the cascade held. This
 * gives the measured response and its error bars, whichever model the fit chose.
 */
final class ResponseSolver {
  private static final double RIDGE = 1e-12;

  /** The least-squares problem of one set of patterns, with the variances for unit noise. */
  private record Normal(ComplexMatrix patterns, Cholesky factor, double[] variances) {}

  private final ComplexMatrix cascade;
  private final ComplexMatrix cascadeGram;
  private final BySlab patterns;
  private final ComplexMatrix d;
  private final List<Complex> drift;
  private final double noiseVariance;
  private final Optional<Normal> shared;

  /** Takes a measurement that is linear in its patterns, and the estimate of that. */
  private ResponseSolver(Measurement measurement, Estimate estimate) {
    cascade = estimate.cascade();
    cascadeGram = Products.gram(cascade);
    d = estimate.d();
    drift = estimate.drift();
    // Leakage takes up whatever is the same in all slots.
    patterns =
        estimate.hasLeakage()
            ? measurement.patterns().map(Products::lessMeanRow)
            : measurement.patterns();
    noiseVariance = effectiveNoise(measurement, estimate);
    shared = patterns.isShared() ? Optional.of(normal(patterns.at(0))) : Optional.empty();
  }

  /** The response at each position, from 0, that was measured well enough. */
  static Map<Integer, List<Uncertain>> measure(Estimate estimate) {
    Measurement measurement = estimate.linearisedMeasurement();
    Residuals residuals = new Residuals(measurement, estimate.linearPart());
    ResponseSolver solver = new ResponseSolver(measurement, estimate);
    Map<Integer, List<Uncertain>> response = new TreeMap<>();
    for (int slab : residuals.usableSlabs()) {
      List<Uncertain> row = solver.solve(slab, residuals.at(slab), residuals.keptPart(slab));
      if (row.stream().allMatch(entry -> Double.isFinite(entry.std() + entry.value().power()))) {
        response.put(measurement.positions()[slab], row);
      }
    }
    return response;
  }

  /** Model error is common to all antennas, so more pairs of them do not average it out. */
  private static double effectiveNoise(Measurement measurement, Estimate estimate) {
    double residual =
        estimate.noiseVariance() * Decibels.toPowerRatio(estimate.residualOverNoiseDb());
    double modelError =
        estimate.verdict() == Verdict.LIMITED
            ? Math.max(0, residual - measurement.noiseVariance().orElse(0))
            : 0;
    return residual + (measurement.y().rx() * measurement.y().tx() - 1) * modelError;
  }

  private Normal normal(ComplexMatrix c) {
    Cholesky factor = Cholesky.of(Products.elementwise(cascadeGram, Products.gram(c)), RIDGE);
    return new Normal(c, factor, factor.inverseFactor().columnEnergies());
  }

  /** The response at each MS1 element, from the residual of {@code keptPart} of the slots. */
  private List<Uncertain> solve(int slab, ComplexMatrix residual, double keptPart) {
    Normal normal = shared.orElseGet(() -> normal(patterns.at(slab)));
    ComplexMatrix bySlot = Products.times(cascade.adjoint(), residual);
    ComplexMatrix slope = new ComplexMatrix(d.columns(), 1);
    for (int m = 0; m < d.columns(); m++) {
      for (int s = 0; s < normal.patterns().rows(); s++) {
        slope.add(m, 0, bySlot.get(m, s).times(normal.patterns().get(s, m).conjugate()));
      }
    }
    ComplexMatrix step = normal.factor().solve(slope);
    Complex gain = drift.get(slab);
    return IntStream.range(0, d.columns())
        .mapToObj(
            m ->
                Uncertain.measured(
                    d.get(slab, m).plus(step.get(m, 0).dividedBy(gain.times(keptPart))),
                    Math.sqrt(noiseVariance * normal.variances()[m] / (gain.power() * keptPart))))
        .toList();
  }
}
