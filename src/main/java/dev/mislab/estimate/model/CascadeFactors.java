package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;

/** Moves between a (tx rx) x M array and its factors G and H^T, element by element. */
public record CascadeFactors(ComplexMatrix g, ComplexMatrix ht) {
  private static final int POWER_STEPS = 4;

  /** Nearly the best rank-one factors of each column, by power iteration from {@code guessHt}. */
  public static CascadeFactors nearest(ComplexMatrix cascade, ComplexMatrix guessHt) {
    ComplexMatrix ht = unitColumns(guessHt);
    for (int step = 0; step < POWER_STEPS; step++) {
      ht = unitColumns(towardsH(cascade, towardsG(cascade, ht)));
    }
    return new CascadeFactors(towardsG(cascade, ht), ht);
  }

  /** The sum over transmit antennas with conj(H), rx x M. */
  public static ComplexMatrix towardsG(ComplexMatrix pairs, ComplexMatrix ht) {
    int rx = pairs.rows() / ht.rows();
    ComplexMatrix conjugate = ht.conjugate();
    ComplexMatrix sums = new ComplexMatrix(rx, pairs.columns());
    for (int p = 0; p < pairs.rows(); p++) {
      Products.addRowProduct(sums, p % rx, conjugate, p / rx, pairs, p);
    }
    return sums;
  }

  /** The sum over receive antennas with conj(G), tx x M. */
  public static ComplexMatrix towardsH(ComplexMatrix pairs, ComplexMatrix g) {
    int rx = g.rows();
    ComplexMatrix conjugate = g.conjugate();
    ComplexMatrix sums = new ComplexMatrix(pairs.rows() / rx, pairs.columns());
    for (int p = 0; p < pairs.rows(); p++) {
      Products.addRowProduct(sums, p / rx, conjugate, p % rx, pairs, p);
    }
    return sums;
  }

  /** A column of zeros becomes ones, because least squares would never leave zero. */
  private static ComplexMatrix unitColumns(ComplexMatrix a) {
    double[] energies = a.columnEnergies();
    return ComplexMatrix.of(
        a.rows(),
        a.columns(),
        (i, m) -> energies[m] > 0 ? a.get(i, m).times(1 / Math.sqrt(energies[m])) : Complex.ONE);
  }
}
