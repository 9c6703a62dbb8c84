package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Optional;
import java.util.function.Supplier;

/** Every entry of D is unknown, as in the paper. Any drift is in D until it is anchored. */
public record FreeLayer(Window window) implements LayerKind {
  @Override
  public Method method() {
    return Method.TALS;
  }

  @Override
  public boolean isFree() {
    return true;
  }

  @Override
  public double count(Observations data) {
    return (data.slabs().length - 1.0) * data.elements();
  }

  @Override
  public Optional<LayerKind> startsFrom() {
    return Optional.of(new WindowLayer(window));
  }

  @Override
  public Layer start(Supplier<Complex> guess) {
    return new WindowLayer(window).start(guess);
  }

  @Override
  public Layer update(LayerStep step, Layer layer) {
    ComplexMatrix d =
        step.normal().withRows(step.target(), (b, rows) -> Cholesky.of(b).solveRows(rows));
    return new Layer(d, layer.theta(), Layer.ones(d.rows()));
  }

  /** With room terms, D gives up its drift, and may differ from 1 beside the edges of MS2. */
  @Override
  public Fit anchored(Observations data, Fit fit, boolean findTerms, boolean roomTerms) {
    boolean drift =
        findTerms ? roomTerms && Anchors.showDrift(data, fit, true) : fit.model().has(Terms.DRIFT);
    return Anchoring.anchored(data, fit, drift, roomTerms);
  }

  /**
   * Averages D over the positions, relative to MS2. Otherwise the noise in a fitted D would help to
   * tell the elements apart, and the error bars would come out too small.
   */
  @Override
  public Fit denoised(Observations data, Fit fit, boolean roomTerms) {
    Window edges = data.windowWithEdges();
    double[] weights = fit.cascade().columnEnergies();
    ComplexMatrix d = ComplexMatrix.of(data.allSlabs(), data.elements(), (u, m) -> Complex.ONE);
    for (int tap = 0; tap < edges.taps(); tap++) {
      ScalarFit mean = new ScalarFit();
      for (int u : data.slabs()) {
        int m = edges.under()[u][tap];
        if (m >= 0) {
          mean.add(fit.layer().d().get(u, m), Complex.ONE, weights[m]);
        }
      }
      edges.fill(d, tap, mean.orElse(Complex.ONE));
    }
    Layer layer = new Layer(d, fit.layer().theta(), fit.layer().drift());
    return anchored(data, Fit.start(fit.model(), fit.g(), fit.ht(), layer), false, roomTerms);
  }

  @Override
  public double[] secondOrderErrors(Observations data, Fit fit, boolean roomTerms) {
    return Anchors.secondOrderErrors(data, fit, roomTerms);
  }
}
