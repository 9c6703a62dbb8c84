package dev.mislab.estimate.physical;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.Nuisance;
import dev.mislab.estimate.joint.SurfaceModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * A fitted model in the form that results store, which predicts Y for any patterns.
 *
 * @param g rx x M
 * @param h M x tx
 * @param d slabs x M, without drift
 * @param leakage (tx rx) x slabs
 * @param arrays those of the further terms, by their names in result files
 */
public record StoredModel(
    GridSize ms1,
    ComplexMatrix g,
    ComplexMatrix h,
    ComplexMatrix d,
    List<Complex> drift,
    ComplexMatrix leakage,
    Map<String, ComplexMatrix> arrays) {
  /** The names of the further arrays on which a prediction depends. */
  public static final List<String> ARRAYS =
      List.of(StatesTerm.HARMONICS, CouplingTerm.INPUT_FACE, CouplingTerm.OUTPUT_FACE);

  /** Y at one slab for S x M nominal patterns, as (tx rx) x S, with drift and leakage. */
  public ComplexMatrix predict(int slab, ComplexMatrix patterns) {
    return Nuisance.plusColumn(
        surfacePath(slab, patterns),
        ComplexMatrix.of(leakage.rows(), 1, (p, unused) -> leakage.get(p, slab)));
  }

  /** The same without the leakage. */
  public ComplexMatrix surfacePath(int slab, ComplexMatrix patterns) {
    return surface().waves(slab, patterns.transpose()).path();
  }

  /** What the elements really do for any matrix of nominal values. */
  public ComplexMatrix applied(ComplexMatrix nominal) {
    return surface().applied(nominal);
  }

  /** Whether the path is other than a sum over the elements, each with its own state. */
  public boolean isCoupled() {
    return arrays.containsKey(CouplingTerm.INPUT_FACE);
  }

  static ComplexMatrix require(String name, ComplexMatrix stored, int rows, int columns) {
    if (stored.rows() != rows || stored.columns() != columns) {
      throw new InputException(
          Text.format(
              "%s is %d x %d, but it must be %d x %d; save the result again with mislab estimate",
              name, stored.rows(), stored.columns(), rows, columns));
    }
    return stored;
  }

  private SurfaceModel surface() {
    List<Factor> factors = new ArrayList<>(List.of(new GivenFactor(d), new DriftFactor(0, drift)));
    JointTerms.ALL.forEach(term -> term.restored(ms1, arrays).ifPresent(factors::add));
    return new SurfaceModel(g, h.transpose(), factors);
  }
}
