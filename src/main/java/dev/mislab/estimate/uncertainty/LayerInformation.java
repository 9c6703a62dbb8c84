package dev.mislab.estimate.uncertainty;

import dev.mislab.estimate.model.CascadeFactors;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;

/**
 * The rows of the Fisher information that belong to theta and then drift.
 *
 * @param own among these unknowns
 * @param withG for each of them, with every entry of G
 * @param withH for each of them, with every entry of H^T
 */
record LayerInformation(ComplexMatrix own, List<ComplexMatrix> withG, List<ComplexMatrix> withH) {
  /** The derivative of one entry of the response. */
  private record Slope(int slab, int element, Complex value) {}

  static LayerInformation of(
      Fit fit,
      CascadeFactors factors,
      ComplexMatrix patternGram,
      Window footprint,
      int[] slabsAsVisited) {
    List<List<Slope>> unknowns = derivatives(fit, footprint, slabsAsVisited);
    ComplexMatrix response = fit.response();
    ComplexMatrix cascade = Products.khatriRao(factors.ht(), factors.g());
    ComplexMatrix responseNormal = Products.elementwise(patternGram, Products.gram(cascade));
    ComplexMatrix transposedGram = patternGram.transpose();
    ComplexMatrix own = new ComplexMatrix(unknowns.size(), unknowns.size());
    List<ComplexMatrix> withG = new ArrayList<>();
    List<ComplexMatrix> withH = new ArrayList<>();
    for (int j = 0; j < unknowns.size(); j++) {
      ComplexMatrix overlap = new ComplexMatrix(cascade.columns(), cascade.columns());
      ComplexMatrix weighted = new ComplexMatrix(response.rows(), response.columns());
      for (Slope slope : unknowns.get(j)) {
        for (int m = 0; m < cascade.columns(); m++) {
          Complex value = slope.value();
          overlap.add(slope.element(), m, response.get(slope.slab(), m).conjugate().times(value));
          weighted.add(
              slope.slab(), m, responseNormal.get(slope.element(), m).conjugate().times(value));
        }
      }
      ComplexMatrix withCascade =
          Products.times(cascade, Products.elementwise(transposedGram, overlap));
      withG.add(CascadeFactors.towardsG(withCascade, factors.ht()));
      withH.add(CascadeFactors.towardsH(withCascade, factors.g()));
      for (int i = 0; i < unknowns.size(); i++) {
        for (Slope slope : unknowns.get(i)) {
          own.add(
              i, j, slope.value().conjugate().times(weighted.get(slope.slab(), slope.element())));
        }
      }
    }
    return new LayerInformation(own, withG, withH);
  }

  private static List<List<Slope>> derivatives(Fit fit, Window footprint, int[] slabsAsVisited) {
    List<List<Slope>> unknowns = new ArrayList<>();
    Layer layer = fit.layer();
    for (int n = 0; fit.model().response() == Method.STRUCTURED && n < footprint.taps(); n++) {
      List<Slope> slopes = new ArrayList<>();
      for (int u : slabsAsVisited) {
        slopes.add(new Slope(u, footprint.under()[u][n], layer.drift().get(u)));
      }
      unknowns.add(slopes);
    }
    // The first gain is 1 by definition.
    for (int i = 1; fit.model().drift() && i < slabsAsVisited.length; i++) {
      List<Slope> slopes = new ArrayList<>();
      for (int m = 0; m < footprint.elements(); m++) {
        slopes.add(new Slope(slabsAsVisited[i], m, layer.d().get(slabsAsVisited[i], m)));
      }
      unknowns.add(slopes);
    }
    return unknowns;
  }
}
