package dev.mislab.calibration;

import dev.mislab.estimate.Estimate;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Frees one position's row of D from the fitted model, by least squares with the cascade held. This
 * gives the measured response and its error bars, whichever model the fit chose.
 */
final class ResponseSolver {
  private static final double RIDGE = 1e-12;

  private final ComplexMatrix cascade;
  private final ComplexMatrix patterns;
  private final ComplexMatrix d;
  private final List<Complex> drift;
  private final Cholesky normal;
  private final double[] variances;

  ResponseSolver(ComplexMatrix c, Estimate estimate) {
    cascade = estimate.cascade();
    d = estimate.d();
    drift = estimate.drift();
    // Leakage takes up whatever is the same in all slots.
    patterns = estimate.hasLeakage() ? Products.lessMeanRow(c) : c;
    normal =
        Cholesky.of(Products.elementwise(Products.gram(cascade), Products.gram(patterns)), RIDGE);
    double residualVariance =
        estimate.noiseVariance() * Decibels.toPowerRatio(estimate.residualOverNoiseDb());
    variances = normal.inverseFactor().columnEnergies();
    for (int m = 0; m < variances.length; m++) {
      variances[m] *= residualVariance;
    }
  }

  /** The response at each MS1 element, from the residual of {@code keptPart} of the slots. */
  List<Uncertain> solve(int slab, ComplexMatrix residual, double keptPart) {
    ComplexMatrix bySlot = Products.times(cascade.adjoint(), residual);
    ComplexMatrix slope = new ComplexMatrix(d.columns(), 1);
    for (int m = 0; m < d.columns(); m++) {
      for (int s = 0; s < patterns.rows(); s++) {
        slope.add(m, 0, bySlot.get(m, s).times(patterns.get(s, m).conjugate()));
      }
    }
    ComplexMatrix step = normal.solve(slope);
    Complex gain = drift.get(slab);
    return IntStream.range(0, d.columns())
        .mapToObj(
            m ->
                Uncertain.measured(
                    d.get(slab, m).plus(step.get(m, 0).dividedBy(gain.times(keptPart))),
                    Math.sqrt(variances[m] / (gain.power() * keptPart))))
        .toList();
  }
}
