package dev.mislab.estimate.joint;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;

/**
 * The derivatives of one batch by every unknown of a model.
 *
 * @param byG for each transmit antenna, M x n: the derivative by G, the same for each of its rows
 * @param byH likewise for each receive antenna
 * @param unknowns the numbers of the factors' unknowns that have a column
 * @param columns (tx rx) x n each
 */
record Jacobian(
    List<ComplexMatrix> byG, List<ComplexMatrix> byH, int[] unknowns, List<ComplexMatrix> columns) {
  static Jacobian of(SurfaceModel model, Waves waves) {
    List<Integer> unknowns = new ArrayList<>();
    List<ComplexMatrix> columns = new ArrayList<>();
    for (int f = 0; f < model.factors().size(); f++) {
      int first = model.firstUnknown(f);
      for (Factor.Derivative derivative : model.factors().get(f).derivatives(waves)) {
        unknowns.add(first + derivative.unknown());
        columns.add(derivative.column());
      }
    }
    return new Jacobian(
        waves.leaving(),
        waves.backward().transmitted(),
        unknowns.stream().mapToInt(Integer::intValue).toArray(),
        columns);
  }

  /** What is left of each derivative once the nuisance unknowns have followed it. */
  Jacobian projected(Nuisance nuisance) {
    return new Jacobian(
        byG.stream().map(nuisance::projected).toList(),
        byH.stream().map(nuisance::projected).toList(),
        unknowns,
        columns.stream()
            .map(column -> unlessAbsorbed(column, nuisance.projected(column)))
            .toList());
  }

  /** A column that the leakage absorbs whole must be zero, or its rounding would be fitted. */
  private static ComplexMatrix unlessAbsorbed(ComplexMatrix column, ComplexMatrix left) {
    return left.energy() > 1e-12 * column.energy()
        ? left
        : new ComplexMatrix(left.rows(), left.columns());
  }

  /** The derivatives' inner products with each snapshot of {@code values}: one row an unknown. */
  ComplexMatrix along(ComplexMatrix values, int count) {
    int rx = byH.size();
    int elements = byG.get(0).rows();
    ComplexMatrix conjugate = values.conjugate();
    ComplexMatrix sums = new ComplexMatrix(count, values.columns());
    for (int p = 0; p < values.rows(); p++) {
      for (int m = 0; m < elements; m++) {
        Products.addRowProduct(sums, p % rx * elements + m, conjugate, p, byG.get(p / rx), m);
        Products.addRowProduct(
            sums, (rx + p / rx) * elements + m, conjugate, p, byH.get(p % rx), m);
      }
      for (int k = 0; k < unknowns.length; k++) {
        Products.addRowProduct(sums, unknowns[k], conjugate, p, columns.get(k), p);
      }
    }
    return sums;
  }

  /** Adds J^H times a residual to a row with one entry an unknown. */
  void addGradient(ComplexMatrix residual, ComplexMatrix gradient) {
    int rx = byH.size();
    int elements = byG.get(0).rows();
    for (int p = 0; p < residual.rows(); p++) {
      int r = p % rx;
      int t = p / rx;
      for (int m = 0; m < elements; m++) {
        gradient.add(0, r * elements + m, Products.inner(byG.get(t), m, residual, p));
        gradient.add(0, (rx + t) * elements + m, Products.inner(byH.get(r), m, residual, p));
      }
    }
    for (int k = 0; k < unknowns.length; k++) {
      gradient.add(0, unknowns[k], Products.inner(columns.get(k), residual));
    }
  }
}
