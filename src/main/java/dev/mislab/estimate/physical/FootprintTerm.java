package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.JointFit;
import dev.mislab.estimate.terms.WindowLayer;
import dev.mislab.math.Complex;
import java.util.List;

/** MS2 also changes the elements around it. */
final class FootprintTerm implements JointTerm {
  @Override
  public String key() {
    return WindowLayer.FOOTPRINT;
  }

  @Override
  public boolean isLinear() {
    return true;
  }

  @Override
  public boolean isIn(JointFit fit) {
    return fit.surface()
        .factor(WindowFactor.class)
        .filter(factor -> factor.layer().hasFootprint())
        .isPresent();
  }

  @Override
  public boolean isSuspected(Sample sample, JointFit fit) {
    return sample.footprint().isPresent() && sample.wouldGain(fit, widened(sample, fit));
  }

  @Override
  public JointFit added(Sample sample, JointFit fit) {
    return sample.fit(fit.with(fit.surface().with(widened(sample, fit))));
  }

  /**
   * Where the elements couple, MS2 disturbs its neighbours too, so any gain in prediction will do.
   */
  @Override
  public double significance(Sample sample, JointFit without, JointFit with) {
    double improvement = sample.improvement(without, with);
    return improvement > 0 && with.surface().factor(CouplingFactor.class).isPresent()
        ? Double.POSITIVE_INFINITY
        : improvement;
  }

  @Override
  public JointFit removed(Sample sample, JointFit fit) {
    WindowLayer ideal = new WindowLayer(sample.data().window());
    List<Complex> taps = fit.surface().factor(WindowFactor.class).orElseThrow().values();
    return fit.with(fit.surface().with(new WindowFactor(ideal, taps.subList(0, ideal.covered()))));
  }

  private static Factor widened(Sample sample, JointFit fit) {
    WindowLayer wide = sample.footprint().orElseThrow();
    return new WindowFactor(
        wide, wide.of(fit.surface().factor(WindowFactor.class).orElseThrow().values()).theta());
  }
}
