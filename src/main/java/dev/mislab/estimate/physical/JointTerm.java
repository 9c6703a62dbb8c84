package dev.mislab.estimate.physical;

import dev.mislab.base.Finding;
import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.joint.Covariance;
import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.JointFit;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.GridSize;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A term that the joint fit takes when it improves the prediction of data left out. */
interface JointTerm {
  /** The name in results. */
  String key();

  boolean isIn(JointFit fit);

  /** A quick look at the residual of a fit without this term, to tell whether to try it. */
  boolean isSuspected(Sample sample, JointFit fit);

  /** Fits the model with this term added. */
  JointFit added(Sample sample, JointFit fit);

  /** A start for the model without this term. */
  JointFit removed(Sample sample, JointFit fit);

  /** How many standard errors better the prediction is with this term than without. */
  default double significance(Sample sample, JointFit without, JointFit with) {
    return sample.improvement(without, with);
  }

  /** Whether the alternating fit has looked for this term already. */
  default boolean isLinear() {
    return false;
  }

  /** What the term adds to a result, if the alternating fit does not report it. */
  default List<FittedArray> arrays(JointFit fit, List<Batch> batches, Covariance covariance) {
    return List.of();
  }

  /** What the user should know of the fitted term, given its arrays. */
  default List<Finding> findings(
      JointFit fit, List<Batch> batches, Map<String, ComplexMatrix> arrays) {
    return List.of();
  }

  /** The term's part of the surface's path, made again from the arrays of a stored result. */
  default Optional<Factor> restored(GridSize ms1, Map<String, ComplexMatrix> arrays) {
    return Optional.empty();
  }
}
