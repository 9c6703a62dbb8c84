package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.JointFit;
import dev.mislab.estimate.terms.Terms;

/** A path around the surface. An offset of MS1's states passes for it in the alternating fit. */
final class LeakageTerm implements JointTerm {
  @Override
  public String key() {
    return Terms.LEAKAGE.key();
  }

  @Override
  public boolean isLinear() {
    return true;
  }

  @Override
  public boolean isIn(JointFit fit) {
    return fit.nuisance().leakage();
  }

  @Override
  public boolean isSuspected(Sample sample, JointFit fit) {
    double cost = sample.cost(fit);
    double gain = cost - sample.cost(fit.with(fit.nuisance().withLeakage(true)));
    return sample.isWorthTrying(gain, (double) sample.training().size() * sample.pairs(), cost);
  }

  @Override
  public JointFit added(Sample sample, JointFit fit) {
    return sample.fit(fit.with(fit.nuisance().withLeakage(true)));
  }

  @Override
  public JointFit removed(Sample sample, JointFit fit) {
    return fit.with(fit.nuisance().withLeakage(false));
  }
}
