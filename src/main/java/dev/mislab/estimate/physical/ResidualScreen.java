package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.joint.JointFit;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;

/**
 * Looks in a residual for a signal that leaves each element as the fitted wave does, but depends on
 * the patterns in another way. It takes a small part of the time of a fit.
 */
final class ResidualScreen {
  /** Noise alone passes this squared score once in about 160 000 tests. */
  private static final double LEAST_SCORE = 12;

  /** What would leave element m in snapshot i, given the M x n patterns. */
  interface Feature {
    Complex at(ComplexMatrix c, int element, int snapshot);
  }

  private final List<ComplexMatrix> patterns = new ArrayList<>();

  /** For each batch, M x n: the residual's match with each element's path. */
  private final List<ComplexMatrix> matches = new ArrayList<>();

  private final boolean aboveRounding;

  ResidualScreen(Sample sample, JointFit fit) {
    ComplexMatrix cascade = fit.surface().cascade();
    double cost = 0;
    double entries = 0;
    for (Batch batch : sample.training()) {
      Complex[] gains = fit.surface().gains(batch.slab(), null);
      ComplexMatrix paths =
          ComplexMatrix.of(
              gains.length,
              cascade.rows(),
              (m, p) -> cascade.get(p, m).times(gains[m]).conjugate());
      ComplexMatrix residual = fit.solve(batch).residual();
      matches.add(Products.times(paths, residual));
      patterns.add(fit.surface().applied(batch.c()));
      cost += residual.energy();
      entries += batch.size() * cascade.rows();
    }
    aboveRounding = cost > entries * sample.data().noiseFloor();
  }

  /** The score's variance is taken from the snapshots themselves, so any noise will do. */
  boolean shows(Feature feature) {
    Complex sum = Complex.ZERO;
    double variance = 0;
    for (int b = 0; b < matches.size(); b++) {
      ComplexMatrix c = patterns.get(b);
      ComplexMatrix match = matches.get(b);
      for (int i = 0; i < c.columns(); i++) {
        double re = 0;
        double im = 0;
        for (int m = 0; m < c.rows(); m++) {
          Complex value = feature.at(c, m, i);
          re += value.re() * match.re(m)[i] + value.im() * match.im(m)[i];
          im += value.re() * match.im(m)[i] - value.im() * match.re(m)[i];
        }
        sum = sum.plus(new Complex(re, im));
        variance += re * re + im * im;
      }
    }
    return aboveRounding && sum.power() > LEAST_SCORE * variance;
  }
}
