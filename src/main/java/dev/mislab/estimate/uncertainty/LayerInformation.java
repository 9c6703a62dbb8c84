package dev.mislab.estimate.uncertainty;

import dev.mislab.estimate.model.CascadeFactors;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Unknowns;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;

/**
 * The rows of the Fisher information that belong to the layer and then to each term.
 *
 * @param own among these unknowns
 * @param withG for each of them, with every entry of G
 * @param withH for each of them, with every entry of H^T
 */
record LayerInformation(ComplexMatrix own, List<ComplexMatrix> withG, List<ComplexMatrix> withH) {

  static LayerInformation of(
      Fit fit, CascadeFactors factors, BySlab patternGram, int[] slabsAsVisited) {
    List<List<Unknowns.Slope>> unknowns =
        fit.model().unknowns().stream()
            .flatMap(group -> group.slopes(fit.layer(), slabsAsVisited).stream())
            .toList();
    ComplexMatrix response = fit.response();
    ComplexMatrix cascade = Products.khatriRao(factors.ht(), factors.g());
    ComplexMatrix cascadeGram = Products.gram(cascade);
    ComplexMatrix own = new ComplexMatrix(unknowns.size(), unknowns.size());
    List<ComplexMatrix> withG = new ArrayList<>();
    List<ComplexMatrix> withH = new ArrayList<>();
    for (int j = 0; j < unknowns.size(); j++) {
      ComplexMatrix overlap = new ComplexMatrix(cascade.columns(), cascade.columns());
      ComplexMatrix weighted = new ComplexMatrix(response.rows(), response.columns());
      for (Unknowns.Slope slope : unknowns.get(j)) {
        ComplexMatrix gram = patternGram.at(slope.slab());
        for (int m = 0; m < cascade.columns(); m++) {
          Complex value = gram.get(slope.element(), m).conjugate().times(slope.value());
          overlap.add(slope.element(), m, response.get(slope.slab(), m).conjugate().times(value));
          weighted.add(
              slope.slab(), m, cascadeGram.get(slope.element(), m).conjugate().times(value));
        }
      }
      ComplexMatrix withCascade = Products.times(cascade, overlap);
      withG.add(CascadeFactors.towardsG(withCascade, factors.ht()));
      withH.add(CascadeFactors.towardsH(withCascade, factors.g()));
      for (int i = 0; i < unknowns.size(); i++) {
        for (Unknowns.Slope slope : unknowns.get(i)) {
          own.add(
              i, j, slope.value().conjugate().times(weighted.get(slope.slab(), slope.element())));
        }
      }
    }
    return new LayerInformation(own, withG, withH);
  }
}
