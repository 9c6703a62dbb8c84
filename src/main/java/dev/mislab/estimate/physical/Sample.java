package dev.mislab.estimate.physical;

import dev.mislab.estimate.joint.Batch;
import dev.mislab.estimate.joint.Factor;
import dev.mislab.estimate.joint.JointFit;
import dev.mislab.estimate.joint.LevenbergMarquardt;
import dev.mislab.estimate.joint.Nuisance;
import dev.mislab.estimate.joint.SurfaceModel;
import dev.mislab.estimate.joint.Waves;
import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.terms.WindowLayer;
import dev.mislab.math.Cholesky;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/**
 * The snapshots by which terms are chosen: some to fit, and some left out to test the prediction.
 * Whole patterns are left out, because model error repeats with the pattern.
 *
 * @param heldOut at the same positions as {@code training}, and in the same order
 * @param footprint the widest kind of D that may be fitted, if it may be
 */
record Sample(
    Observations data,
    List<Batch> training,
    List<Batch> heldOut,
    Optional<WindowLayer> footprint,
    Runnable onStep) {
  private static final int MOST_STEPS = 60;
  private static final int HELD_OUT_ONE_IN = 8;

  /** More entries of Y than this make the choice slower but hardly surer. */
  private static final int ENOUGH_ENTRIES = 8_000;

  /** The batches must hold this many snapshots for each unknown of one antenna pair. */
  private static final int SNAPSHOTS_PER_UNKNOWN = 4;

  /** The least ratio of a score test at which a term is worth a trial. */
  private static final double WORTH_TRYING = 2;

  /** Takes enough of the batches, with none of their snapshots left out yet. */
  static Sample of(
      Observations data, List<Batch> batches, Optional<WindowLayer> footprint, Runnable onStep) {
    int snapshots = Math.max(ENOUGH_ENTRIES / batches.get(0).y().rows(), fewestSnapshots(data));
    return new Sample(data, spread(batches, snapshots), List.of(), footprint, onStep);
  }

  static int fewestSnapshots(Observations data) {
    return SNAPSHOTS_PER_UNKNOWN * (2 * data.elements() + 3 * CouplingFactor.TAPS);
  }

  /** Evenly spaced batches, from the first on, that hold about so many snapshots. */
  static List<Batch> spread(List<Batch> batches, int snapshots) {
    int count = Math.min(batches.size(), Math.max(2, snapshots / batches.get(0).size() + 1));
    return IntStream.range(0, count)
        .mapToObj(i -> batches.get(i * batches.size() / count))
        .toList();
  }

  /** This sample with one pattern in eight left out. */
  Sample split() {
    // Designed patterns have regular structure, so the slots are drawn at random.
    List<Integer> slots = new ArrayList<>(IntStream.range(0, data.slots()).boxed().toList());
    Collections.shuffle(slots, new Random(data.slots()));
    Set<Integer> left = Set.copyOf(slots.subList(0, data.slots() / HELD_OUT_ONE_IN));
    List<Batch> usable =
        training.stream()
            .filter(batch -> batch.only(slot -> !left.contains(slot)).size() > 1)
            .toList();
    return new Sample(
        data,
        usable.stream().map(batch -> batch.only(slot -> !left.contains(slot))).toList(),
        usable.stream().map(batch -> batch.only(left::contains)).toList(),
        footprint,
        onStep);
  }

  int pairs() {
    return training.get(0).y().rows();
  }

  GridSize ms1() {
    return data.measurement().geometry().ms1();
  }

  JointFit fit(JointFit start) {
    return fit(start, MOST_STEPS);
  }

  JointFit fit(JointFit start, int mostSteps) {
    return start.with(
        new LevenbergMarquardt(training, start.nuisance(), onStep)
            .fitRoughly(start.surface(), mostSteps)
            .model());
  }

  /** The mean fall of the error over the patterns left out, in standard errors of that mean. */
  double improvement(JointFit from, JointFit to) {
    Map<Integer, Double> falls = new TreeMap<>();
    boolean repeats = data.measurement().patterns().isShared();
    for (int i = 0; i < heldOut.size(); i++) {
      Batch batch = heldOut.get(i);
      double[] before = heldOutCosts(from, i);
      double[] after = heldOutCosts(to, i);
      for (int k = 0; k < batch.size(); k++) {
        falls.merge(
            (repeats ? 0 : i * data.slots()) + batch.slots()[k], before[k] - after[k], Double::sum);
      }
    }
    double[] values = falls.values().stream().mapToDouble(Double::doubleValue).toArray();
    return values.length < 2
        ? 0
        : StatUtils.mean(values) / Math.sqrt(StatUtils.variance(values) / values.length);
  }

  /** The squared error on the snapshots left out, over their energy. */
  double heldOutError(JointFit fit) {
    double error =
        IntStream.range(0, heldOut.size())
            .mapToDouble(i -> StatUtils.sum(heldOutCosts(fit, i)))
            .sum();
    return error / heldOut.stream().mapToDouble(batch -> batch.y().energy()).sum();
  }

  /** A score test: whether one step in a new factor's unknowns alone would explain enough. */
  boolean wouldGain(JointFit fit, Factor factor) {
    SurfaceModel surface = fit.surface().with(factor);
    int count = factor.values().size();
    ComplexMatrix normal = new ComplexMatrix(count, count);
    ComplexMatrix gradient = new ComplexMatrix(count, 1);
    double cost = 0;
    for (Batch batch : training) {
      Waves waves = surface.waves(batch.slab(), batch.c());
      Nuisance.Solution solution = fit.nuisance().solve(batch.y(), waves.path());
      cost += solution.cost();
      List<Factor.Derivative> derivatives = factor.derivatives(waves);
      for (Factor.Derivative one : derivatives) {
        gradient.add(one.unknown(), 0, Products.inner(one.column(), solution.residual()));
        for (Factor.Derivative other : derivatives) {
          normal.add(one.unknown(), other.unknown(), Products.inner(one.column(), other.column()));
        }
      }
    }
    return isWorthTrying(Cholesky.of(normal, 1e-9).whiten(gradient).energy(), count, cost);
  }

  /**
   * Whether so many further unknowns, which remove {@code gain} of {@code cost}, are worth a trial.
   */
  boolean isWorthTrying(double gain, double unknowns, double cost) {
    double freedom = training.stream().mapToDouble(Batch::size).sum() * pairs() - unknowns;
    return new FTest(gain, unknowns, Math.max(data.noiseFloor(), (cost - gain) / freedom), freedom)
        .exceeds(WORTH_TRYING);
  }

  double cost(JointFit fit) {
    return training.stream().mapToDouble(batch -> fit.solve(batch).cost()).sum();
  }

  private double[] heldOutCosts(JointFit fit, int index) {
    return fit.predict(heldOut.get(index), fit.solve(training.get(index)).leakage()).costs();
  }
}
