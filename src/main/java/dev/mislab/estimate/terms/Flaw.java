package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Term;
import dev.mislab.math.ComplexMatrix;
import java.util.List;
import java.util.Optional;

/**
 * A fault of the bench that shows in where a fit's residual lies. It is taken out of the data and
 * the fit is made again, so the solvers and the selection never meet it. A fitted model carries it
 * for the result and for predictions.
 */
public interface Flaw extends Term {
  /** A flaw with new values, and what they explain of the residual. */
  record Suspect(Flaw flaw, FTest test) {}

  /** This flaw, changed to explain what it can of a residual. */
  List<Suspect> suspects(ResidualMap map);

  /** What the elements do with S x M patterns, apart from states that they all share. */
  default ComplexMatrix latched(ComplexMatrix patterns) {
    return patterns;
  }

  /** A (tx rx) x n matrix as the antennas see it at a slab. */
  default ComplexMatrix received(int slab, ComplexMatrix y) {
    return y;
  }

  /** The relative variance that the flaw adds to an element's column of the cascade. */
  double doubt(int element);

  static List<Flaw> in(Model model) {
    return model.terms().stream().filter(Flaw.class::isInstance).map(Flaw.class::cast).toList();
  }

  static ComplexMatrix latched(List<Flaw> flaws, ComplexMatrix patterns) {
    return flaws.stream().reduce(patterns, (c, flaw) -> flaw.latched(c), (first, last) -> last);
  }

  static ComplexMatrix received(List<Flaw> flaws, int slab, ComplexMatrix y) {
    return flaws.stream().reduce(y, (z, flaw) -> flaw.received(slab, z), (first, last) -> last);
  }

  @Override
  default boolean isLinear() {
    return true;
  }

  @Override
  default Model addedTo(Fit fit, Optional<Model> neighbour) {
    return fit.model();
  }
}
