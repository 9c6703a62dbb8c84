package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Jacobian;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SelectionLimits;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Waves;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Looks in a residual for a signal that leaves each element as the fitted wave does, but depends on
 * the patterns in another way. It takes a small part of the time of a fit.
 */
public final class ResidualScreen {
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

  /** Whether the values that a term gains by widening are worth a fit. */
  public static boolean showsMore(Fit fit, Term wide) {
    ComplexMatrix values = wide.values();
    IntPredicate isNew = i -> values.get(i / values.columns(), i % values.columns()).power() == 0;
    return explained(
            fit,
            at -> wide.slopes(at).stream().filter(slope -> isNew.test(slope.unknown())).toList())
        > SelectionLimits.WORTH_WIDENING;
  }

  /**
   * About what part of the error some further unknowns would remove, each with one slope. It is 0
   * unless they show beyond chance.
   */
  static double explained(Fit fit, Function<Jacobian, List<Jacobian.Slope>> further) {
    Observations data = fit.data();
    Map<Integer, Complex> sums = new HashMap<>();
    Map<Integer, Double> variances = new HashMap<>();
    for (int u : data.slabs()) {
      Jacobian at = new Jacobian(fit.model(), data.batch(u));
      Function<Waves.Place, ComplexMatrix> back =
          at.sentBack(fit.at(u).residual().selectColumns(data.keptSlots(u)));
      for (Jacobian.Slope slope : further.apply(at)) {
        ComplexMatrix scores = slope.matches(back);
        sums.merge(slope.unknown(), scores.rowSum(0), Complex::plus);
        variances.merge(slope.unknown(), scores.energy(), Double::sum);
      }
    }
    double[] scores =
        sums.entrySet().stream()
            .mapToDouble(sum -> sum.getValue().power() / variances.getOrDefault(sum.getKey(), 0.0))
            .filter(Double::isFinite)
            .toArray();
    double excess = Arrays.stream(scores).sum() - scores.length;
    boolean shows =
        excess
            > SelectionLimits.LEAST_SCORE
                + SelectionLimits.SCORES_TOGETHER * Math.sqrt(scores.length);
    return shows && fit.error() > data.entries() * data.noiseFloor() ? excess / data.entries() : 0;
  }
}
