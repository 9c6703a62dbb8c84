package dev.mislab.estimate.terms;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.ResponseTerm;
import dev.mislab.estimate.model.Term;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.apache.commons.math3.stat.StatUtils;

/**
 * One complex gain for each position, which is 1 at the first one visited.
 *
 * @param values one row
 * @param reference the slab whose gain is held fixed
 */
public record Drift(ComplexMatrix values, int reference) implements ResponseTerm {
  public static final Drift ABSENT = new Drift(new ComplexMatrix(1, 0), 0);

  public static final String ODD_START_CODE = "unusual_start";

  /** A first level this far from the median one earns a note. */
  private static final double ODD_DB = 0.5;

  /** It is a warning from this many of the usual steps, times the root of their number. */
  private static final double ABRUPT = 4;

  /** The gain of each slab, as a row. All are 1 without drift. */
  public static ComplexMatrix of(Model model) {
    return model
        .term(Drift.class)
        .map(Drift::values)
        .orElseGet(() -> ComplexMatrix.ones(1, model.response().rows()));
  }

  @Override
  public String key() {
    return "drift";
  }

  @Override
  public Term withValues(ComplexMatrix others) {
    return new Drift(others, reference);
  }

  @Override
  public double count(Observations data, Layer layer) {
    return layer.isFree() ? 0 : data.slabs().length - 1;
  }

  @Override
  public int unknownAt(int slab, int element) {
    return slab == reference ? -1 : slab;
  }

  @Override
  public ComplexMatrix scaled(ComplexMatrix response) {
    return Products.scaledRows(response, u -> values.get(0, u));
  }

  @Override
  public boolean isSuspected(Fit fit) {
    return fit.data().slabs().length > 1;
  }

  /** The reference moves too, which converges faster. */
  @Override
  public Term updated(LayerStep step, Model model) {
    ComplexMatrix d = model.responseWithout(this);
    ComplexMatrix weighted = step.weighted(d);
    return withValues(
        values.map(
            (row, u, old) -> {
              double energy = Products.inner(d, weighted, u).re();
              return energy > 0
                  ? Products.inner(d, step.target(), u).times(1 / energy)
                  : Complex.ONE;
            }));
  }

  /** Every other attempt chains each slab's phase to that of the one before it. */
  @Override
  public Term guessed(Observations data, Model model, int attempt, SplittableRandom random) {
    ComplexMatrix z = data.statistics(model).z();
    ComplexMatrix gains = ComplexMatrix.ones(1, data.allSlabs());
    int[] order = data.slabsAsVisited();
    int pairs = data.pairs();
    for (int i = 1; i < order.length && attempt % 2 == 0; i++) {
      int before = order[i - 1];
      int now = order[i];
      Complex match = Complex.ZERO;
      for (int m = 0; m < z.rows(); m++) {
        boolean uncovered = data.window().isOutside(before, m) && data.window().isOutside(now, m);
        for (int p = 0; p < pairs && uncovered; p++) {
          match =
              match.plus(z.get(m, before * pairs + p).conjugate().times(z.get(m, now * pairs + p)));
        }
      }
      gains.set(0, now, gains.get(0, before).times(Complex.polar(1, match.phaseRad())));
    }
    return withValues(gains);
  }

  /** Moves the gain of the first position visited into G. */
  @Override
  public Model tuned(Fit fit) {
    int first = fit.data().slabsAsVisited()[0];
    Complex gain = values.get(0, first).power() > 0 ? values.get(0, first) : Complex.ONE;
    return fit.model()
        .rescaled(m -> gain)
        .with(new Drift(values.map((row, u, value) -> value.dividedBy(gain)), first));
  }

  /** The cascade is referred to the first position, so the user must know if that was odd. */
  @Override
  public List<Finding> findings(Fit fit) {
    int[] order = fit.data().slabsAsVisited();
    double[] levelsDb =
        Arrays.stream(order).mapToDouble(u -> Decibels.of(values.get(0, u).power())).toArray();
    double offDb = levelsDb[0] - StatUtils.percentile(levelsDb, 50);
    double[] stepsDb = new double[order.length - 1];
    Arrays.setAll(stepsDb, i -> Math.abs(levelsDb[i + 1] - levelsDb[i]));
    double wanderDb = ABRUPT * StatUtils.percentile(stepsDb, 50) * Math.sqrt(stepsDb.length);
    String message =
        Text.format(
            "the cascade is that of the first position visited, where the level was %.1f dB %s the run's usual one, as when someone stands in the path or a radio warms up;"
                + " multiply the cascade by %.3g for the usual level",
            Math.abs(offDb), offDb < 0 ? "below" : "above", Math.pow(10, -offDb / 20));
    Finding finding =
        Math.abs(offDb) > wanderDb
            ? Finding.warning(ODD_START_CODE, message)
            : Finding.note(ODD_START_CODE, message);
    return Math.abs(offDb) > ODD_DB ? List.of(finding) : List.of();
  }

  @Override
  public Model addedTo(Fit fit, Optional<Model> neighbour) {
    return fit.model().with(new Drift(of(fit.model()), fit.data().slabsAsVisited()[0]));
  }
}
