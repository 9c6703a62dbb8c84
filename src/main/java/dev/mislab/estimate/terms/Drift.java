package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Term;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** One complex gain for each position, which is 1 at the first one visited. */
final class Drift implements Term {
  @Override
  public String key() {
    return "drift";
  }

  @Override
  public double count(Observations data) {
    return data.slabs().length - 1;
  }

  @Override
  public boolean isSeparateFrom(LayerKind layer) {
    return !layer.isFree();
  }

  @Override
  public Layer removedFrom(Layer layer) {
    return layer.withDrift(Layer.ones(layer.d().rows()));
  }

  /** Every other attempt chains each slab's phase to that of the one before it. */
  @Override
  public Layer start(Observations data, Model model, Layer layer, int attempt) {
    if (attempt % 2 == 1) {
      return layer;
    }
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
    return layer.withDrift(drift);
  }

  @Override
  public Layer update(LayerStep step, Layer layer) {
    ComplexMatrix weighted = step.weighted(layer.d());
    List<Complex> drift = new ArrayList<>();
    for (int u = 0; u < weighted.rows(); u++) {
      double energy = Products.inner(layer.d(), weighted, u).re();
      drift.add(
          energy > 0 ? Products.inner(layer.d(), step.target(), u).times(1 / energy) : Complex.ONE);
    }
    return layer.withDrift(drift);
  }

  @Override
  public List<List<Slope>> slopes(Layer layer, int[] slabsAsVisited) {
    return Arrays.stream(slabsAsVisited)
        .skip(1)
        .mapToObj(
            u ->
                IntStream.range(0, layer.d().columns())
                    .mapToObj(m -> new Slope(u, m, layer.d().get(u, m)))
                    .toList())
        .toList();
  }
}
