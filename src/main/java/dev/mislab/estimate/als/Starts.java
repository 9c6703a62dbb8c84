package dev.mislab.estimate.als;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.model.CascadeFactors;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * Starting points. The cascade is first solved for without its rank-one structure, which is linear
 * and has no local minima; with orthogonal patterns that is already nearly the answer.
 */
public record Starts(Observations data, Optional<ComplexMatrix> given, long seed) {

  private static final double RIDGE = 0.03;

  /** The start of an attempt. Attempt 0 is the best guess, and later ones are ever more random. */
  public Fit start(Model model, int attempt) {
    if (model.isFree()) {
      Fit ideal = start(model.withResponse(Method.STRUCTURED), attempt);
      // Free D starts from an ideal layer, which short training must first improve.
      boolean rough = data.slots() < data.elements() || attempt > 0;
      return (rough ? Als.refine(data, ideal, Als.ROUGH) : ideal).as(model);
    }
    SplittableRandom random = Seeds.stream(seed, "start", attempt);
    SufficientStatistics contraction = data.statistics(model);
    Layer layer = firstLayer(model, attempt, random);
    ComplexMatrix cascade = linearCascade(contraction, layer);
    if (attempt == 0) {
      LayerStep step = LayerStep.of(contraction, cascade, Products.gram(cascade));
      layer = step.update(model, data.window(), layer);
      cascade = linearCascade(contraction, layer);
    }
    ComplexMatrix ht =
        ComplexMatrix.of(data.tx(), data.elements(), (t, m) -> Complex.gaussian(random));
    CascadeFactors factors = CascadeFactors.nearest(cascade, ht);
    return Fit.start(model, factors.g(), attempt < 2 ? factors.ht() : ht, layer);
  }

  private Layer firstLayer(Model model, int attempt, SplittableRandom random) {
    List<Complex> drift =
        model.drift() && attempt % 2 == 0 ? chainedDrift(model) : Layer.ones(data.allSlabs());
    if (model.response() == Method.BALS) {
      return Layer.given(data.window(), given.orElseThrow()).withDrift(drift);
    }
    List<Complex> theta =
        Stream.generate(() -> Complex.polar(1, attempt == 0 ? 0 : random.nextDouble(2 * Math.PI)))
            .limit(data.window().taps())
            .toList();
    return Layer.ideal(data.window(), theta, drift);
  }

  private static ComplexMatrix linearCascade(SufficientStatistics contraction, Layer layer) {
    ComplexMatrix response = layer.response();
    return Cholesky.of(contraction.cascadeNormal(response), RIDGE)
        .solveRows(contraction.cascadeTarget(response));
  }

  /** The phase of each slab against the one before, from the elements uncovered in both. */
  private List<Complex> chainedDrift(Model model) {
    ComplexMatrix z = data.statistics(model).z();
    boolean[][] uncovered = data.window().outside();
    List<Complex> drift = new ArrayList<>(Layer.ones(data.allSlabs()));
    int[] order = data.slabsAsVisited();
    int pairs = data.pairs();
    for (int i = 1; i < order.length; i++) {
      int before = order[i - 1];
      int now = order[i];
      Complex match = Complex.ZERO;
      for (int m = 0; m < z.rows(); m++) {
        for (int p = 0; p < pairs && uncovered[before][m] && uncovered[now][m]; p++) {
          match =
              match.plus(z.get(m, before * pairs + p).conjugate().times(z.get(m, now * pairs + p)));
        }
      }
      drift.set(now, drift.get(before).times(Complex.polar(1, match.phaseRad())));
    }
    return drift;
  }
}
