package dev.mislab.estimate.solver;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.model.CascadeFactors;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.estimate.model.Term;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.SplittableRandom;

/**
 * Starting points for a linear model. The cascade is first solved for without its rank-one
 * structure, which is linear and has no local minima; with orthogonal patterns that is already
 * nearly the answer.
 */
public record Starts(Observations data, long seed) {
  private static final double RIDGE = 0.03;

  /** A start with the terms of a model. Attempt 0 is the best guess, and later ones more random. */
  public Model start(Model shape, int attempt) {
    SplittableRandom random = Seeds.stream(seed, "start", attempt);
    SufficientStatistics statistics = data.statistics(shape);
    Model model = shape;
    for (Term term : shape.terms()) {
      model = model.with(term.guessed(data, shape, attempt, random));
    }
    ComplexMatrix cascade = linearCascade(statistics, model.response());
    if (attempt == 0) {
      model = LayerStep.of(statistics, cascade, Products.gram(cascade)).update(model);
      cascade = linearCascade(statistics, model.response());
    }
    ComplexMatrix ht =
        ComplexMatrix.of(data.tx(), data.elements(), (t, m) -> Complex.gaussian(random));
    CascadeFactors factors = CascadeFactors.nearest(cascade, ht);
    return model.withChannels(factors.g(), attempt < 2 ? factors.ht() : ht);
  }

  private static ComplexMatrix linearCascade(
      SufficientStatistics statistics, ComplexMatrix response) {
    return Cholesky.of(statistics.cascadeNormal(response), RIDGE)
        .solveRows(statistics.cascadeTarget(response));
  }
}
