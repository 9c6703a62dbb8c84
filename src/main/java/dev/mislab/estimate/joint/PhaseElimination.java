package dev.mislab.estimate.joint;

import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;

/** Sums, batch by batch, the information that is lost when every snapshot's phase is fitted too. */
final class PhaseElimination {
  private static final double RIDGE = 1e-9;

  private final SurfaceModel model;
  private final Nuisance nuisance;

  /** Each phase takes Im(w x)^2 off the cost, for some row w. These sum w^H w and w^H conj(w). */
  private final ComplexMatrix hermitian;

  private final ComplexMatrix symmetric;
  private double pathEnergy;

  PhaseElimination(SurfaceModel model, Nuisance nuisance) {
    this.model = model;
    this.nuisance = nuisance;
    hermitian = new ComplexMatrix(model.unknowns(), model.unknowns());
    symmetric = new ComplexMatrix(model.unknowns(), model.unknowns());
  }

  /** {@code jacobian} has had the leakage projected out. */
  void add(Jacobian jacobian, ComplexMatrix path, ComplexMatrix leakage) {
    ComplexMatrix expected = Nuisance.plusColumn(path, leakage);
    ComplexMatrix overlaps = Products.gram(expected);
    int count = expected.columns();
    ComplexMatrix ofPhases = new ComplexMatrix(count, count);
    for (int i = 0; i < count; i++) {
      for (int k = 0; nuisance.leakage() && k < count; k++) {
        ofPhases.re(i)[k] = -overlaps.re(i)[k] / count;
      }
      ofPhases.re(i)[i] += overlaps.re(i)[i] + nuisance.phasePenalty();
    }
    addRows(
        Cholesky.of(ofPhases, RIDGE).whiten(jacobian.along(expected, model.unknowns()).transpose()),
        1);
    pathEnergy += path.energy();
  }

  /** The curvature that is left of a normal matrix. */
  Curvature takenFrom(ComplexMatrix normal) {
    if (nuisance.isFreeRunning()) {
      addRows(commonPhase(), -1);
    }
    return new Curvature(
        Products.plus(normal, -0.5, Products.mirrored(hermitian, -1)),
        Products.times(0.5, Products.mirrored(symmetric, 1)));
  }

  private void addRows(ComplexMatrix rows, double sign) {
    ComplexMatrix left = Products.times(sign, rows.adjoint());
    Products.addLowerProduct(hermitian, left, rows);
    Products.addLowerProduct(symmetric, left, rows.conjugate());
  }

  /**
   * No snapshot shows the cascade's common phase. This row holds it, so that it is in no error bar.
   */
  private ComplexMatrix commonPhase() {
    ComplexMatrix g = model.g();
    ComplexMatrix ht = model.ht();
    double[] gEnergies = g.columnEnergies();
    double[] hEnergies = ht.columnEnergies();
    double weight = Math.sqrt(pathEnergy) / model.cascade().energy();
    ComplexMatrix row = new ComplexMatrix(1, model.unknowns());
    for (int i = 0; i < (g.rows() + ht.rows()) * g.columns(); i++) {
      int antenna = i / g.columns();
      int m = i % g.columns();
      Complex entry =
          antenna < g.rows()
              ? g.get(antenna, m).times(hEnergies[m])
              : ht.get(antenna - g.rows(), m).times(gEnergies[m]);
      row.set(0, i, entry.conjugate().times(weight));
    }
    return row;
  }
}
