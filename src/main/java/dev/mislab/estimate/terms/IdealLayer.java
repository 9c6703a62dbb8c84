package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** D is theta where MS2 covers MS1, and 1 elsewhere. Theta may be lossy. */
public record IdealLayer(Window window) implements LayerKind {
  /** The layer with these values and no drift. */
  public Layer of(List<Complex> theta) {
    ComplexMatrix d = new ComplexMatrix(window.under().length, window.elements());
    for (int u = 0; u < d.rows(); u++) {
      Arrays.fill(d.re(u), 1);
    }
    for (int n = 0; n < theta.size(); n++) {
      window.fill(d, n, theta.get(n));
    }
    return new Layer(d, theta, Layer.ones(d.rows()));
  }

  @Override
  public Method method() {
    return Method.STRUCTURED;
  }

  @Override
  public double count(Observations data) {
    return window.taps();
  }

  @Override
  public Layer start(Supplier<Complex> guess) {
    return of(Stream.generate(guess).limit(window.taps()).toList());
  }

  @Override
  public Layer update(LayerStep step, Layer layer) {
    ComplexMatrix change = step.fitTaps(window, layer.drift(), step.slope(layer)).change();
    List<Complex> theta =
        IntStream.range(0, window.taps())
            .mapToObj(n -> layer.theta().get(n).plus(change.get(n, 0)))
            .toList();
    return of(theta).withDrift(layer.drift());
  }

  @Override
  public List<List<Slope>> slopes(Layer layer, int[] slabsAsVisited) {
    return IntStream.range(0, window.taps())
        .mapToObj(
            n ->
                Arrays.stream(slabsAsVisited)
                    .mapToObj(u -> new Slope(u, window.under()[u][n], layer.drift().get(u)))
                    .toList())
        .toList();
  }
}
