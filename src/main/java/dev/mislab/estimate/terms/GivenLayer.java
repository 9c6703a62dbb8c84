package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;
import java.util.function.Supplier;

/**
 * D is known, from a calibration. Its theta is the mean of what each MS2 element covers.
 *
 * @param d slabs x M
 */
public record GivenLayer(Window window, ComplexMatrix d) implements LayerKind {
  @Override
  public Method method() {
    return Method.BALS;
  }

  @Override
  public double count(Observations data) {
    return 0;
  }

  @Override
  public boolean isGiven() {
    return true;
  }

  @Override
  public Layer start(Supplier<Complex> guess) {
    Complex[] theta = new Complex[window.taps()];
    for (int n = 0; n < theta.length; n++) {
      theta[n] = Complex.ZERO;
      for (int u = 0; u < d.rows(); u++) {
        theta[n] = theta[n].plus(d.get(u, window.under()[u][n]).times(1.0 / d.rows()));
      }
    }
    return new Layer(d, List.of(theta), Layer.ones(d.rows()));
  }
}
