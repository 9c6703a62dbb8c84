package dev.mislab.estimate.als;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.model.CascadeFactors;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.estimate.model.Term;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Optional;
import java.util.SplittableRandom;

/**
 * Starting points. The cascade is first solved for without its rank-one structure, which is linear
 * and has no local minima; with orthogonal patterns that is already nearly the answer.
 */
public record Starts(Observations data, long seed) {

  private static final double RIDGE = 0.03;

  /** The start of an attempt. Attempt 0 is the best guess, and later ones are ever more random. */
  public Fit start(Model model, int attempt) {
    Optional<LayerKind> simpler = model.layer().startsFrom();
    if (simpler.isPresent()) {
      Fit first = start(model.withLayer(simpler.get()), attempt);
      // With short training the linear start is poor, so the simpler model improves it first.

      boolean rough = data.slots() < data.elements() || attempt > 0;
      return (rough ? Als.refine(data, first, Als.ROUGH) : first).as(model);
    }
    SplittableRandom random = Seeds.stream(seed, "start", attempt);
    SufficientStatistics statistics = data.statistics(model);
    Layer layer =
        model
            .layer()
            .start(() -> Complex.polar(1, attempt == 0 ? 0 : random.nextDouble(2 * Math.PI)));
    for (Term term : model.terms()) {
      layer = term.start(data, model, layer, attempt);
    }
    ComplexMatrix cascade = linearCascade(statistics, layer);
    if (attempt == 0) {
      LayerStep step = LayerStep.of(statistics, cascade, Products.gram(cascade));
      layer = step.update(model, layer);
      cascade = linearCascade(statistics, layer);
    }
    ComplexMatrix ht =
        ComplexMatrix.of(data.tx(), data.elements(), (t, m) -> Complex.gaussian(random));
    CascadeFactors factors = CascadeFactors.nearest(cascade, ht);
    return Fit.start(model, factors.g(), attempt < 2 ? factors.ht() : ht, layer);
  }

  private static ComplexMatrix linearCascade(SufficientStatistics statistics, Layer layer) {
    ComplexMatrix response = layer.response();
    return Cholesky.of(statistics.cascadeNormal(response), RIDGE)
        .solveRows(statistics.cascadeTarget(response));
  }
}
