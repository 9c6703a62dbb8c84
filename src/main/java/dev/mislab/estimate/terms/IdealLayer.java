package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;
import java.util.SplittableRandom;

/** D is theta where MS2 covers an element, and 1 elsewhere. {@code values} is theta as a row. */
public record IdealLayer(Window window, ComplexMatrix values) implements Layer {
  public IdealLayer(Window window) {
    this(window, ComplexMatrix.ones(1, window.taps()));
  }

  @Override
  public Method method() {
    return Method.STRUCTURED;
  }

  @Override
  public ComplexMatrix d() {
    return window.filled(values);
  }

  @Override
  public List<Complex> theta() {
    return values.row(0);
  }

  @Override
  public Term withValues(ComplexMatrix others) {
    return new IdealLayer(window, others);
  }

  @Override
  public int unknownAt(int slab, int element) {
    return window.over()[slab][element];
  }

  @Override
  public Term guessed(Observations data, Model model, int attempt, SplittableRandom random) {
    return withValues(
        values.map(
            (row, n, old) -> Complex.polar(1, attempt == 0 ? 0 : random.nextDouble(2 * Math.PI))));
  }
}
