package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Nuisance;
import dev.mislab.estimate.model.Term;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import dev.mislab.model.SurfaceKind;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;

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
      Terms.ALL.stream().flatMap(term -> term.storedArrays().stream()).toList();

  public StoredModel {
    if (arrays.containsKey(AntennaDrift.KEY)) {
      FittedArray.stored(arrays, AntennaDrift.KEY, leakage.rows(), leakage.columns());
    }
  }

  /** All that an antenna pair has drifted by at a slab. */
  public Complex drift(int slab, int pair) {
    ComplexMatrix own = arrays.get(AntennaDrift.KEY);
    return own == null ? drift.get(slab) : drift.get(slab).times(own.get(pair, slab));
  }

  /** What the elements really do in each state, also where one differs from the others. */
  public StateTable applied(StateTable told) {
    if (!arrays.containsKey(ElementStates.KEY)) {
      return new StateTable(applied(told.responses()));
    }
    ComplexMatrix each =
        ComplexMatrix.of(told.states(), g.columns(), (k, m) -> told.response(m, k));
    return new StateTable(applied(Flaw.latched(Flaw.in(at(0)), each)).transpose());
  }

  /** Y at one slab for S x M nominal patterns, as (tx rx) x S, with drift and leakage. */
  public ComplexMatrix predict(int slab, ComplexMatrix patterns) {
    return Nuisance.plusColumn(surfacePath(slab, patterns), leakage.columns(slab, 1));
  }

  /** The same without the leakage. Each transmitter's bounces are summed to their own end. */
  public ComplexMatrix surfacePath(int slab, ComplexMatrix patterns) {
    Model model = at(slab);
    List<Flaw> flaws = Flaw.in(model);
    return Flaw.received(flaws, slab, path(model, Flaw.latched(flaws, patterns).transpose()));
  }

  private ComplexMatrix path(Model model, ComplexMatrix c) {
    if (!model.isCoupled()) {
      return model.path(0, c);
    }
    int[] rx = MathArrays.natural(g.rows());
    return ComplexMatrix.stacked(
        IntStream.range(0, h.columns())
            .mapToObj(t -> model.ofAntennas(rx, new int[] {t}).path(0, c))
            .toList());
  }

  /** What the elements really do for any matrix of nominal values. */
  public ComplexMatrix applied(ComplexMatrix nominal) {
    return at(0).applied(nominal);
  }

  /** Whether the path is other than a sum over the elements, each with its own state. */
  public boolean isCoupled() {
    return at(0).isCoupled();
  }

  /** The kind that the coupling has, if there is any. */
  public Optional<SurfaceKind> kind() {
    return at(0).kind();
  }

  /** Whether the arrays of the second release hold all of the model. */
  public boolean hasNearCouplingAtMost() {
    return !arrays.containsKey(Coupling.TAPS);
  }

  /** The model of the surface's path at one slab alone. */
  public Model at(int slab) {
    int[] own = {slab};
    ComplexMatrix direct = d.selectRows(own);
    if (arrays.containsKey(MovingPorts.SHARE)) {
      Products.add(
          direct,
          -1,
          FittedArray.stored(arrays, MovingPorts.SHARE, d.rows(), d.columns()).selectRows(own));
    }
    ComplexMatrix response = Products.scaledRows(direct, row -> drift.get(slab));
    Model model = new Model(g, h.transpose(), new GivenLayer(response, List.of()));
    for (Term term : Terms.ALL) {
      if (term.storedArrays().stream().anyMatch(arrays::containsKey)) {
        model = model.with(term.restored(model, ms1, slab, arrays));
      }
    }
    return model;
  }
}
