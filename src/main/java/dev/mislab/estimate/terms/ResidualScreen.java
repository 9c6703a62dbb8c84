package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SelectionLimits;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Looks in a residual for a signal that leaves each element as the fitted wave does, but depends on
 * the patterns in another way. It takes a small part of the time of a fit.
 */
final class ResidualScreen {
  private ResidualScreen() {}

  /**
   * Whether any of the features shows. Each gives what would leave the elements, for M x n
   * patterns. A score's variance is taken from the snapshots themselves, so any noise will do.
   */
  static boolean shows(Fit fit, List<UnaryOperator<ComplexMatrix>> features) {
    Observations data = fit.data();
    Model model = fit.model();
    ComplexMatrix adjoint = model.cascade().adjoint();
    ComplexMatrix sums = new ComplexMatrix(1, features.size());
    double[] variances = new double[features.size()];
    for (int u : data.slabs()) {
      ComplexMatrix paths =
          Products.scaledRows(adjoint, m -> model.response().get(u, m).conjugate());
      ComplexMatrix matches =
          Products.times(paths, fit.at(u).residual().selectColumns(data.keptSlots(u)));
      ComplexMatrix patterns = model.applied(data.batch(u).c());
      for (int f = 0; f < variances.length; f++) {
        ComplexMatrix scores = Products.columnInners(features.get(f).apply(patterns), matches);
        sums.add(0, f, scores.rowSum(0));
        variances[f] += scores.energy();
      }
    }
    return fit.error() > data.entries() * data.noiseFloor()
        && IntStream.range(0, variances.length)
            .anyMatch(f -> sums.get(0, f).power() > SelectionLimits.LEAST_SCORE * variances[f]);
  }
}
