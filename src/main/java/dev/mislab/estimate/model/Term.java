package dev.mislab.estimate.model;

import dev.mislab.base.Finding;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.GridSize;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;

/**
 * A block of the model's unknowns besides G and H, with its values. A term overrides the hooks for
 * the place where it acts. The solvers, the selection and the error bars know it only through them.
 */
public interface Term {
  /** The name in results. A model has at most one term of each. */
  String key();

  /** The unknowns that the solvers move, numbered row by row. */
  default ComplexMatrix values() {
    return new ComplexMatrix(0, 0);
  }

  default Term withValues(ComplexMatrix values) {
    return this;
  }

  default int size() {
    return values().rows() * values().columns();
  }

  /** How many complex degrees of freedom the term takes from the data. */
  default double count(Observations data, Layer layer) {
    return size();
  }

  /** Whether Y stays linear in C and in each block, so that ALS can fit the term. */
  default boolean isLinear() {
    return false;
  }

  // The prediction, and its derivatives. ResponseTerm is for terms that act on D.

  /** What the elements really do, given what they were told. */
  default ComplexMatrix applied(ComplexMatrix patterns) {
    return patterns;
  }

  /** How waves pass between the elements, if this term makes them. */
  default Optional<Reflections> reflections() {
    return Optional.empty();
  }

  /** MS2 as ports of the network, if this term makes it so. */
  default Optional<Ports> ports(int slab) {
    return Optional.empty();
  }

  /** The term for other antennas, given by their numbers here. A negative one is new. */
  default Term ofAntennas(int[] rx, int[] tx) {
    return this;
  }

  /** Adds the unknowns that belong to one position or snapshot, and are solved for there. */
  default Nuisance nuisance(Nuisance others) {
    return others;
  }

  /** The wave that each of the values sends into the surface, when it grows by 1. */
  default List<Jacobian.Slope> slopes(Jacobian at) {
    return List.of();
  }

  // The solvers.

  /** A first guess, for a linear start. Later attempts should guess differently. */
  default Term guessed(Observations data, Model model, int attempt, SplittableRandom random) {
    return this;
  }

  /** The fit's model with what this term holds fixed during a fit set afresh. */
  default Model tuned(Fit fit) {
    return fit.model();
  }

  /** The model after a step, with any freedom that changes no prediction settled. */
  default Model settled(Model model) {
    return model;
  }

  // The selection.

  /** A quick look at a fit without this term, to tell whether to try it. */
  default boolean isSuspected(Fit fit) {
    return true;
  }

  /** A start for a fit with this term. {@code neighbour} is a fit of similar data, if any. */
  default Model addedTo(Fit fit, Optional<Model> neighbour) {
    return fit.model().with(this);
  }

  /** The same term with room to reach further, in new values that are zero. */
  default Term widened() {
    return this;
  }

  /** Whether this term cannot do without another. */
  default boolean needs(Term other) {
    return false;
  }

  /** What this term would explain of a linear fit, if that can be told without refitting. */
  default FTest scoreTest(Fit fit) {
    return FTest.NONE;
  }

  /** Whether G and H can imitate this term so well that a fit with it must start afresh. */
  default boolean hidesInCascade(Observations data) {
    return false;
  }

  /** Whether a few of this term's unknowns are significant, though all of them together are not. */
  default boolean isShownInPart(Fit without, Fit with) {
    return false;
  }

  /** The evidence for the term, given by how many standard errors it improves a prediction. */
  default double significance(Fit without, double improvement) {
    return improvement;
  }

  // The result.

  default List<FittedArray> arrays(Fit fit, Variances variances) {
    return List.of();
  }

  /** The NMSE that the term may leave in the cascade without any sign in the data. */
  default double hiddenNmse(Model model) {
    return 0;
  }

  /** The error bars, with what this term leaves uncertain of theta beyond the noise. */
  default Variances withTheta(Variances variances, Model model) {
    return variances;
  }

  /** What the user should know of the fitted term. */
  default List<Finding> findings(Fit fit) {
    return List.of();
  }

  /** The names of those of its arrays on which a prediction depends, beyond D and the leakage. */
  default List<String> storedArrays() {
    return List.of();
  }

  /**
   * The term for a model of one slab, made again from a stored result that has one of those arrays.
   */
  default Term restored(Model model, GridSize ms1, int slab, Map<String, ComplexMatrix> arrays) {
    return this;
  }
}
