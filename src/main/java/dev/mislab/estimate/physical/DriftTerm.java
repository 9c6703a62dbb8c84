package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.JointFit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.terms.Terms;

/** One gain for each position. Model error can pass for it in the alternating fit, or hide it. */
final class DriftTerm implements JointTerm {
  @Override
  public String key() {
    return Terms.DRIFT.key();
  }

  @Override
  public boolean isLinear() {
    return true;
  }

  @Override
  public boolean isIn(JointFit fit) {
    return fit.surface().factor(DriftFactor.class).isPresent();
  }

  @Override
  public boolean isSuspected(Sample sample, JointFit fit) {
    return sample.wouldGain(fit, steady(sample));
  }

  @Override
  public JointFit added(Sample sample, JointFit fit) {
    return sample.fit(fit.with(fit.surface().with(steady(sample))));
  }

  @Override
  public JointFit removed(Sample sample, JointFit fit) {
    return fit.with(fit.surface().without(DriftFactor.class));
  }

  private static Factor steady(Sample sample) {
    return new DriftFactor(sample.data().slabsAsVisited()[0], Layer.ones(sample.data().allSlabs()));
  }
}
