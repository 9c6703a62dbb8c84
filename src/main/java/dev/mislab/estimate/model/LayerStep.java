package dev.mislab.estimate.model;

import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;

/**
 * Least squares for the layer, given the cascade. Row e of the response costs e^H B e - 2 Re e^H v.
 *
 * @param normal B, M x M
 * @param target one row v a slab
 * @param slabs the slabs that count towards what they share
 */
public record LayerStep(ComplexMatrix normal, ComplexMatrix target, int[] slabs) {
  /** The best change to the taps of a footprint, and how much it lowers the squared error. */
  public record TapChange(ComplexMatrix change, double gain) {}

  public static LayerStep of(
      SufficientStatistics data, ComplexMatrix cascade, ComplexMatrix cascadeGram) {
    return new LayerStep(
        Products.elementwise(data.patternGram(), cascadeGram),
        data.responseTarget(cascade),
        data.slabs());
  }

  public static LayerStep of(SufficientStatistics data, Fit fit) {
    return of(
        data, fit.cascade(), Products.elementwise(Products.gram(fit.g()), Products.gram(fit.ht())));
  }

  public Layer update(Model model, Window footprint, Layer layer) {
    if (model.isFree()) {
      return new Layer(
          Cholesky.of(normal).solveRows(target), layer.theta(), Layer.ones(target.rows()));
    }
    Layer next = model.response() == Method.STRUCTURED ? withTheta(footprint, layer) : layer;
    return model.drift() ? withDrift(next) : next;
  }

  /** The rows v - B e, which vanish when no free D could do better. */
  public ComplexMatrix slope(Layer layer) {
    return Products.plus(target, -1, Products.times(layer.response(), normal.transpose()));
  }

  /** Fits {@code slope} with one value a tap, times each slab's drift. */
  public TapChange fitTaps(Window footprint, List<Complex> drift, ComplexMatrix slope) {
    int taps = footprint.taps();
    ComplexMatrix tapNormal = new ComplexMatrix(taps, taps);
    ComplexMatrix tapTarget = new ComplexMatrix(taps, 1);
    for (int u : slabs) {
      int[] under = footprint.under()[u];
      Complex gain = drift.get(u);
      for (int n = 0; n < taps; n++) {
        if (under[n] >= 0) {
          tapTarget.add(n, 0, gain.conjugate().times(slope.get(u, under[n])));
          for (int k = 0; k < taps; k++) {
            if (under[k] >= 0) {
              tapNormal.add(n, k, normal.get(under[n], under[k]).times(gain.power()));
            }
          }
        }
      }
    }
    ComplexMatrix change = Cholesky.of(tapNormal).solve(tapTarget);
    return new TapChange(change, Products.inner(change, tapTarget).re());
  }

  private Layer withTheta(Window footprint, Layer layer) {
    ComplexMatrix change = fitTaps(footprint, layer.drift(), slope(layer)).change();
    List<Complex> theta = new ArrayList<>();
    for (int n = 0; n < footprint.taps(); n++) {
      theta.add(layer.theta().get(n).plus(change.get(n, 0)));
    }
    return Layer.ideal(footprint, theta, layer.drift());
  }

  private Layer withDrift(Layer layer) {
    ComplexMatrix weighted = Products.times(layer.d(), normal.transpose());
    List<Complex> drift = new ArrayList<>();
    for (int u = 0; u < target.rows(); u++) {
      double energy = Products.inner(layer.d(), weighted, u).re();
      drift.add(energy > 0 ? Products.inner(layer.d(), target, u).times(1 / energy) : Complex.ONE);
    }
    return layer.withDrift(drift);
  }
}
