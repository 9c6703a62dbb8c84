package dev.mislab.estimate.model;

import dev.mislab.base.StoppedException;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;
import java.util.Optional;

/**
 * What a batch's snapshots lose of their information when each one's phase is fitted too. A phase
 * is real, so it absorbs only one of the two directions in which a complex unknown can move.
 */
final class PhaseElimination {
  private static final double RIDGE = 1e-9;

  private final Nuisance nuisance;
  private final ComplexMatrix expected;

  /** The information among the phases. */
  private final Cholesky ofPhases;

  PhaseElimination(Jacobian jacobian) {
    nuisance = jacobian.model().nuisance();
    expected = nuisance.solve(jacobian.batch().y(), jacobian.path()).expected();
    int count = expected.columns();
    ComplexMatrix information =
        Products.gram(expected)
            .map(
                (i, k, overlap) ->
                    new Complex(
                        (i == k ? overlap.re() + nuisance.phasePenalty() : 0)
                            - (nuisance.leakage() ? overlap.re() / count : 0),
                        0));
    ofPhases = Cholesky.of(information, RIDGE);
  }

  /** What the phases leave of a change of the snapshots, from which the leakage is out already. */
  ComplexMatrix projected(ComplexMatrix change) {
    ComplexMatrix across =
        Products.columnInners(expected, change).map((row, i, match) -> new Complex(match.im(), 0));
    ComplexMatrix phases = ofPhases.solveRows(across);
    ComplexMatrix turn =
        expected.map((p, i, value) -> value.times(new Complex(0, phases.re(0)[i])));
    return Products.plus(change, -1, nuisance.projected(turn));
  }

  /**
   * The error bars for noise of unit variance. Each phase takes Im(w x)^2 off the cost of a change
   * x, for some row w. What is left is x^H A x + Re(x^T conj(E) x).
   */
  static Variances variances(Model model, NormalMatrix normal, List<Batch> batches) {
    int size = model.unknowns();
    ComplexMatrix a = ComplexMatrix.of(size, size, normal::entry);
    ComplexMatrix e = new ComplexMatrix(size, size);
    double energy = 0;
    for (Batch batch : batches) {
      StoppedException.throwIfInterrupted();
      Jacobian jacobian = new Jacobian(model, batch);
      takeOff(new PhaseElimination(jacobian).rows(model, jacobian.columns()), 0.5, a, e);
      energy += jacobian.path().energy();
    }
    if (model.nuisance().isFreeRunning()) {
      takeOff(commonPhase(model, energy), -0.5, a, e);
    }
    // This eliminates conj(x) from A x + E conj(x) = b.
    Optional<Cholesky> factor = Cholesky.ifSemidefinite(Products.mirrored(a, -1), RIDGE);
    if (factor.isEmpty()) {
      return Variances.all(model, Double.POSITIVE_INFINITY);
    }
    Products.add(a, -1, Products.gram(factor.get().whiten(Products.mirrored(e, 1))).transpose());
    return Elimination.variances(model, a::get, 0);
  }

  private static void takeOff(ComplexMatrix rows, double share, ComplexMatrix a, ComplexMatrix e) {
    ComplexMatrix adjoint = rows.adjoint();
    Products.addLowerProduct(a, adjoint, Products.times(-share, rows));
    Products.addLowerProduct(e, adjoint, Products.times(share, rows.conjugate()));
  }

  /** The rows w of this batch. */
  private ComplexMatrix rows(Model model, Jacobian.Columns columns) {
    int rx = columns.byH().size();
    int elements = model.elements();
    ComplexMatrix conjugate = expected.conjugate();
    ComplexMatrix sums = new ComplexMatrix(model.unknowns(), expected.columns());
    for (int p = 0; p < expected.rows(); p++) {
      for (int m = 0; m < elements; m++) {
        int ofG = model.firstOfG() + p % rx * elements + m;
        int ofH = model.firstOfH() + p / rx * elements + m;
        Products.addRowProduct(sums, ofG, conjugate, p, columns.byG().get(p / rx), m);
        Products.addRowProduct(sums, ofH, conjugate, p, columns.byH().get(p % rx), m);
      }
      int pair = p;
      columns
          .byTerms()
          .forEach((k, column) -> Products.addRowProduct(sums, k, conjugate, pair, column, pair));
    }
    return ofPhases.whiten(sums.transpose());
  }

  /** No snapshot shows the cascade's common phase. This row holds it, so it is in no error bar. */
  private static ComplexMatrix commonPhase(Model model, double pathEnergy) {
    ComplexMatrix cascade = model.cascade();
    ComplexMatrix ofG = CascadeFactors.towardsG(cascade, model.ht());
    ComplexMatrix ofH = CascadeFactors.towardsH(cascade, model.g());
    ComplexMatrix both =
        ComplexMatrix.stacked(model.firstOfG() == 0 ? List.of(ofG, ofH) : List.of(ofH, ofG));
    double weight = Math.sqrt(pathEnergy) / cascade.energy();
    int elements = model.elements();
    return ComplexMatrix.of(
        1,
        model.unknowns(),
        (row, i) ->
            i / elements < both.rows()
                ? both.get(i / elements, i % elements).conjugate().times(weight)
                : Complex.ZERO);
  }
}
