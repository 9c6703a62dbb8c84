package dev.mislab.campaign.sim.scene;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.model.StateTable;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * The two layers, and the channels to and from them, at one frequency.
 *
 * @param ms1 as on a sound bench, with what its states really do
 * @param g rx x M
 * @param ht tx x M
 */
record Tone(FixedLayer ms1, MovableLayer ms2, ComplexMatrix g, ComplexMatrix ht) {
  SurfacePath through(FixedLayer layer) {
    int[] byPair = IntStream.range(0, g.rows() * ht.rows()).map(k -> k % g.rows()).toArray();
    return new SurfacePath(layer, ms2, g.selectRows(byPair), ht);
  }

  /**
   * The states differ from the told ones by a factor, found by least squares after the mean is
   * taken from each set. No measurement can tell it from the cascade, so G holds it.
   */
  Truth truth(Geometry geometry, StateTable told) {
    ComplexMatrix real = ms1.table().responses();
    ComplexMatrix swing = Products.lessMeanRow(told.responses().transpose());
    Complex gain =
        real.distanceSquared(told.responses()) == 0
            ? Complex.ONE
            : Products.inner(swing, real.transpose()).times(1 / swing.energy());
    ComplexMatrix d = new ComplexMatrix(geometry.positions().count(), g.columns());
    for (int u = 0; u < d.rows(); u++) {
      Arrays.fill(d.re(u), 1);
      Patch departure = ms2.departure(Offset.of(geometry, u));
      for (int i = 0; i < departure.elements().length; i++) {
        d.add(u, departure.elements()[i], departure.values()[i]);
      }
    }
    ComplexMatrix held = scaled(g, gain);
    ComplexMatrix states =
        ComplexMatrix.of(real.rows(), real.columns(), (m, k) -> real.get(m, k).dividedBy(gain));
    return new Truth(held, ht.transpose(), d, Products.khatriRao(ht, held), ms2.theta(), states);
  }

  static ComplexMatrix scaled(ComplexMatrix matrix, Complex gain) {
    return ComplexMatrix.of(
        matrix.rows(), matrix.columns(), (i, j) -> matrix.get(i, j).times(gain));
  }
}
