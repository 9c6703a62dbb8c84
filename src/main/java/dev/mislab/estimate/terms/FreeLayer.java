package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Term;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;

/**
 * Every entry of D is unknown, as in the paper. Any drift is in D, and theta means nothing, until
 * {@link Anchoring} has settled them.
 */
public record FreeLayer(ComplexMatrix d, List<Complex> theta) implements Layer {
  /** The same model with a free D, which takes in all its gains. */
  public static Model freed(Model model) {
    ComplexMatrix drift = Drift.of(model);
    ComplexMatrix response =
        model.has(MovingPorts.ABSENT)
            ? Products.scaledRows(MovingPorts.seenResponse(model), u -> drift.get(0, u))
            : model.response();
    return model
        .withoutGains()
        .without(MovingPorts.ABSENT)
        .with(new FreeLayer(response, model.layer().theta()));
  }

  @Override
  public Method method() {
    return Method.TALS;
  }

  @Override
  public ComplexMatrix values() {
    return d;
  }

  @Override
  public Term withValues(ComplexMatrix others) {
    return new FreeLayer(others, theta);
  }

  @Override
  public double count(Observations data, Layer layer) {
    return (data.slabs().length - 1.0) * data.elements();
  }

  @Override
  public int unknownAt(int slab, int element) {
    return slab * d.columns() + element;
  }

  @Override
  public Term updated(LayerStep step, Model model) {
    return withValues(
        step.normal().withRows(step.target(), (b, rows) -> Cholesky.of(b).solveRows(rows)));
  }
}
