package dev.mislab.estimate.physical;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.joint.JointFit;
import dev.mislab.estimate.joint.Nuisance;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;
import java.util.Map;
import org.apache.commons.math3.distribution.FDistribution;

/**
 * Every snapshot has a phase of its own, from the radios' phase noise. No fit can predict that
 * phase, so the term is judged by the residual: phase noise moves a snapshot only across its own
 * direction, whereas noise and model error move it as much along it.
 */
final class PhaseTerm implements JointTerm {
  private static final double FALSE_ALARM = 1e-6;

  /** The residual across the snapshots must be at least this many times that along them. */
  private static final double LEAST_RATIO = 1.2;

  /** The sizes of the noise and of the phases are estimated from the fit, so it is made again. */
  private static final int ROUNDS = 3;

  /**
   * The squared residual along and across the fitted snapshots.
   *
   * @param energy of those snapshots
   */
  record Scatter(double along, double across, double energy, int snapshots) {
    static Scatter of(List<Batch> batches, JointFit fit) {
      double along = 0;
      double across = 0;
      double energy = 0;
      int snapshots = 0;
      for (Batch batch : batches) {
        ComplexMatrix path = fit.path(batch);
        ComplexMatrix expected =
            Nuisance.plusColumn(path, fit.nuisance().solve(batch.y(), path).leakage()).transpose();
        ComplexMatrix y = batch.y().transpose();
        for (int i = 0; i < batch.size(); i++) {
          double power = Products.inner(expected, expected, i).re();
          Complex match = Products.inner(expected, y, i);
          // Arcs in place of chords keep this true for large phases.
          if (power > 0) {
            along += Math.pow(match.magnitude() - power, 2) / power;
            across += Math.pow(match.phaseRad(), 2) * match.magnitude();
            energy += power;
            snapshots++;
          }
        }
      }
      return new Scatter(along, across, energy, snapshots);
    }

    double phaseVariance() {
      return Math.max(across - along, 1e-3 * across) / energy;
    }

    /** Of a complex entry. */
    double noiseVariance() {
      return 2 * along / snapshots;
    }
  }

  @Override
  public String key() {
    return "snapshot_phase";
  }

  @Override
  public boolean isIn(JointFit fit) {
    return fit.nuisance().hasPhases();
  }

  @Override
  public boolean isSuspected(Sample sample, JointFit fit) {
    double along = 0;
    double across = 0;
    int snapshots = 0;
    for (Batch batch : sample.training()) {
      ComplexMatrix residual = fit.solve(batch).residual().transpose();
      ComplexMatrix expected = Products.plus(batch.y().transpose(), -1, residual);
      for (int i = 0; i < batch.size(); i++) {
        double power = Products.inner(expected, expected, i).re();
        Complex miss = Products.inner(expected, residual, i);
        along += power > 0 ? miss.re() * miss.re() / power : 0;
        across += power > 0 ? miss.im() * miss.im() / power : 0;
        snapshots++;
      }
    }
    double ratio = across / Math.max(along, snapshots * sample.data().noiseFloor());
    return ratio > LEAST_RATIO
        && new FDistribution(null, snapshots, snapshots).cumulativeProbability(1 / ratio)
            < FALSE_ALARM;
  }

  @Override
  public JointFit added(Sample sample, JointFit start) {
    JointFit fit = start;
    for (int round = 0; round < ROUNDS; round++) {
      fit = sample.fit(retuned(sample.training(), fit));
    }
    return fit;
  }

  /** The fit with the penalty on phases that its own residual calls for. */
  static JointFit retuned(List<Batch> batches, JointFit fit) {
    if (fit.nuisance().isFreeRunning()) {
      return fit;
    }
    Scatter scatter = Scatter.of(batches, fit);
    return fit.with(
        fit.nuisance().withPhasePenalty(scatter.noiseVariance() / (2 * scatter.phaseVariance())));
  }

  @Override
  public JointFit removed(Sample sample, JointFit fit) {
    return fit.with(fit.nuisance().withPhasePenalty(Double.POSITIVE_INFINITY));
  }

  @Override
  public List<Finding> findings(
      JointFit fit, List<Batch> batches, Map<String, ComplexMatrix> arrays) {
    if (fit.nuisance().isFreeRunning()) {
      return PhaseRetrieval.findings(batches);
    }
    double rmsDeg = Math.toDegrees(Math.sqrt(Scatter.of(batches, fit).phaseVariance()));
    return List.of(
        Finding.note(
            "phase_noise",
            Text.format(
                "the snapshots' phases scatter by %.1f degrees rms; each has been fitted and taken out",
                rmsDeg)));
  }

  @Override
  public double significance(Sample sample, JointFit without, JointFit with) {
    return isSuspected(sample, without) ? Double.POSITIVE_INFINITY : 0;
  }
}
