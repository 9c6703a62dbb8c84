package dev.mislab.estimate.model;

import dev.mislab.math.BySlab;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;

/**
 * Least squares for the response, given the cascade. Its row e costs e^H B e - 2 Re e^H v.
 *
 * @param normal B, M x M
 * @param target one row v a slab
 * @param slabs the slabs that count towards what they share
 */
public record LayerStep(BySlab normal, ComplexMatrix target, int[] slabs) {
  /** The best change to the taps of a window, and how much it lowers the squared error. */
  public record TapChange(ComplexMatrix change, double gain) {}

  public static LayerStep of(
      SufficientStatistics data, ComplexMatrix cascade, ComplexMatrix cascadeGram) {
    return new LayerStep(
        data.patternGram().map(gram -> Products.elementwise(gram, cascadeGram)),
        data.responseTarget(cascade),
        data.slabs());
  }

  public static LayerStep of(SufficientStatistics data, Fit fit) {
    return of(
        data, fit.cascade(), Products.elementwise(Products.gram(fit.g()), Products.gram(fit.ht())));
  }

  /** Updates each group of the model's unknowns in turn. */
  public Layer update(Model model, Layer from) {
    Layer layer = from;
    for (Unknowns unknowns : model.unknowns()) {
      layer = unknowns.update(this, layer);
    }
    return layer;
  }

  /** The rows B e. */
  public ComplexMatrix weighted(ComplexMatrix response) {
    // B is Hermitian, so conjugating the few rows twice saves transposing it.
    return normal.withRows(response.conjugate(), (b, rows) -> Products.times(rows, b)).conjugate();
  }

  /** The rows v - B e, which vanish when no free D could do better. */
  public ComplexMatrix slope(Layer layer) {
    return Products.plus(target, -1, weighted(layer.response()));
  }

  /** Fits {@code slope} with one value a tap, times each slab's drift. */
  public TapChange fitTaps(Window window, List<Complex> drift, ComplexMatrix slope) {
    int taps = window.taps();
    ComplexMatrix tapNormal = new ComplexMatrix(taps, taps);
    ComplexMatrix tapTarget = new ComplexMatrix(taps, 1);
    for (int u : slabs) {
      int[] under = window.under()[u];
      Complex gain = drift.get(u);
      for (int n = 0; n < taps; n++) {
        if (under[n] >= 0) {
          tapTarget.add(n, 0, gain.conjugate().times(slope.get(u, under[n])));
          for (int k = 0; k < taps; k++) {
            if (under[k] >= 0) {
              tapNormal.add(n, k, normal.at(u).get(under[n], under[k]).times(gain.power()));
            }
          }
        }
      }
    }
    ComplexMatrix change = Cholesky.of(tapNormal).solve(tapTarget);
    return new TapChange(change, Products.inner(change, tapTarget).re());
  }
}
