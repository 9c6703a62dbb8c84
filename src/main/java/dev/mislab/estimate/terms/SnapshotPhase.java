package dev.mislab.estimate.terms;

import dev.mislab.base.Finding;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Nuisance;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SelectionLimits;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.solver.Solver;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.math3.distribution.FDistribution;

/**
 * Every snapshot has a phase of its own, from phase noise or free-running radios. No fit can
 * predict that phase, so the term is judged by the residual: phase noise moves a snapshot only
 * across its own direction, whereas noise and model error move it as much along it.
 *
 * @param penalty see {@link Nuisance}
 * @param turnedRad slabs x S: the arbitrary phases by which the data has been turned back, if any
 * @param ofSearch what the search for those phases has to tell
 */
public record SnapshotPhase(double penalty, double[][] turnedRad, List<Finding> ofSearch)
    implements Term {
  public static final SnapshotPhase ABSENT =
      new SnapshotPhase(Double.POSITIVE_INFINITY, new double[0][], List.of());

  /** The sizes of the noise and of the phases are estimated from the fit, so it is made again. */
  private static final int ROUNDS = 2;

  /**
   * The squared residual along and across the fitted snapshots.
   *
   * @param energy of those snapshots
   */
  private record Scatter(double along, double across, double energy, int snapshots) {
    /** {@code arcs} in place of chords keep it true for large phases, but not for large noise. */
    static Scatter of(Fit fit, boolean arcs) {
      double along = 0;
      double across = 0;
      double energy = 0;
      int snapshots = 0;
      for (int u : fit.data().slabs()) {
        ComplexMatrix expected = fit.at(u).expected().selectColumns(fit.data().keptSlots(u));
        ComplexMatrix matches = Products.columnInners(expected, fit.data().batch(u).y());
        double[] powers = expected.columnEnergies();
        for (int i = 0; i < powers.length; i++) {
          Complex match = matches.get(0, i);
          if (powers[i] > 0) {
            along += Math.pow((arcs ? match.magnitude() : match.re()) - powers[i], 2) / powers[i];
            across +=
                arcs
                    ? Math.pow(match.phaseRad(), 2) * match.magnitude()
                    : match.im() * match.im() / powers[i];
            energy += powers[i];
            snapshots++;
          }
        }
      }
      return new Scatter(along, across, energy, snapshots);
    }

    double phaseVariance() {
      return Math.max(across - along, 1e-3 * across) / energy;
    }
  }

  /** The phase of each snapshot, slabs x S. It is empty without this term. */
  public static double[][] phasesRad(Fit fit) {
    Optional<SnapshotPhase> term = fit.model().term(SnapshotPhase.class);
    double[][] phases = new double[term.isPresent() ? fit.data().allSlabs() : 0][];
    Arrays.setAll(phases, u -> fit.at(u).phasesRad().clone());
    double[][] turned = term.orElse(ABSENT).turnedRad;
    for (int u = 0; u < turned.length; u++) {
      for (int s = 0; s < turned[u].length; s++) {
        phases[u][s] = Math.IEEEremainder(turned[u][s] + phases[u][s], 2 * Math.PI);
      }
    }
    return phases;
  }

  @Override
  public String key() {
    return "snapshot_phase";
  }

  /** A phase is half a complex unknown, and less where its penalty holds it back. */
  @Override
  public double count(Observations data, Layer layer) {
    return Arrays.stream(data.keptEnergies()).map(power -> 0.5 * power / (power + penalty)).sum();
  }

  @Override
  public Nuisance nuisance(Nuisance others) {
    return others.withPhasePenalty(penalty);
  }

  /** Sets the penalty that the fit's own residual calls for. */
  @Override
  public Model tuned(Fit fit) {
    if (penalty == 0) {
      return fit.model();
    }
    Scatter scatter = Scatter.of(fit, true);
    return fit.model()
        .with(
            new SnapshotPhase(
                scatter.along / scatter.snapshots / scatter.phaseVariance(), turnedRad, ofSearch));
  }

  @Override
  public boolean isSuspected(Fit fit) {
    Scatter scatter = Scatter.of(fit, false);
    int count = scatter.snapshots;
    double ratio = scatter.across / Math.max(scatter.along, count * fit.data().noiseFloor());
    return ratio > SelectionLimits.PHASE_RATIO
        && new FDistribution(null, count, count).cumulativeProbability(1 / ratio)
            < SelectionLimits.PHASE_FALSE_ALARM;
  }

  @Override
  public Model addedTo(Fit fit, Optional<Model> neighbour) {
    Model model = tuned(fit);
    for (int round = 0; round < ROUNDS; round++) {
      model = tuned(Solver.compare(fit.data(), model));
    }
    return model;
  }

  @Override
  public double significance(Fit without, double improvement) {
    return penalty == 0 || isSuspected(without) ? Double.POSITIVE_INFINITY : 0;
  }

  @Override
  public List<Finding> findings(Fit fit) {
    if (penalty == 0) {
      return ofSearch;
    }
    return List.of(
        Finding.note(
            "phase_noise",
            "the snapshots' phases scatter by %.1f degrees rms; each has been fitted and taken out",
            Math.toDegrees(Math.sqrt(Scatter.of(fit, true).phaseVariance()))));
  }
}
