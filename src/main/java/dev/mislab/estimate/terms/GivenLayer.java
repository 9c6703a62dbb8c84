package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Term;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;

/** D is known, as from a calibration. */
public record GivenLayer(ComplexMatrix d, List<Complex> theta) implements Layer {
  public GivenLayer(ComplexMatrix d, Observations data) {
    this(
        d,
        data.window()
            .fitted(data.slabs(), d, (u, m) -> Complex.ONE, (u, m) -> 1, Complex.ZERO)
            .row(0));
  }

  @Override
  public Method method() {
    return Method.BALS;
  }

  @Override
  public int unknownAt(int slab, int element) {
    return -1;
  }

  @Override
  public Term updated(LayerStep step, Model model) {
    return this;
  }
}
