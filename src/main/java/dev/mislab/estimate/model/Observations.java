package dev.mislab.estimate.model;

import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The data of one fit. Y is held with one row a slot, and antenna pair p of slab u in column u P +
 * p, so that products run along long rows.
 *
 * <p>A snapshot is left out by putting the model's own prediction in its place, so that every
 * position keeps the same patterns and the normal equations keep their fast form. Snapshot (s, u)
 * is numbered u S + s.
 */
public final class Observations {
  /** Noise below this part of the signal cannot be told from rounding in the normal equations. */
  private static final double NOISE_FLOOR = 1e-8;

  private final Measurement measurement;
  private final Window window;
  private final ComplexMatrix snapshots;
  private final BitSet omitted;
  private final int[] slabs;
  private final double unknownsSpent;
  private final Runnable onStep;
  private double energy = Double.NaN;
  private final Map<List<Term>, SufficientStatistics> statistics = new HashMap<>();

  /** Shared by all data with the same patterns, because their Gram matrices are costly. */
  private final Map<List<Term>, SufficientStatistics.Patterns> projected;

  private Observations(
      Measurement measurement,
      ComplexMatrix snapshots,
      BitSet omitted,
      double unknownsSpent,
      Map<List<Term>, SufficientStatistics.Patterns> projected,
      Runnable onStep) {
    this.onStep = onStep;
    this.projected = projected;
    this.unknownsSpent = unknownsSpent;
    this.measurement = measurement;
    this.snapshots = snapshots;
    this.omitted = omitted;
    window = Window.of(measurement.geometry(), measurement.positions());
    int slots = snapshots.rows();
    slabs =
        IntStream.range(0, measurement.positions().length)
            .filter(u -> omitted.nextClearBit(u * slots) < (u + 1) * slots)
            .toArray();
  }

  public static Observations of(Measurement measurement) {
    Tensor y = measurement.y();
    int pairs = y.rx() * y.tx();
    ComplexMatrix snapshots = new ComplexMatrix(y.slots(), y.positions() * pairs);
    for (int u = 0; u < y.positions(); u++) {
      ComplexMatrix bySlot = y.slab(u).transpose();
      for (int s = 0; s < y.slots(); s++) {
        System.arraycopy(bySlot.re(s), 0, snapshots.re(s), u * pairs, pairs);
        System.arraycopy(bySlot.im(s), 0, snapshots.im(s), u * pairs, pairs);
      }
    }
    return new Observations(measurement, snapshots, new BitSet(), 0, new HashMap<>(), () -> {});
  }

  /** The same data, whose fits tell a listener of every step. */
  public Observations watchedBy(Runnable listener) {
    return new Observations(measurement, snapshots, omitted, unknownsSpent, projected, listener);
  }

  /** To be run at every sweep or pass over the data, so that a long fit can show its progress. */
  public Runnable onStep() {
    return onStep;
  }

  /** The same set-up with other values. */
  public Observations withValues(ComplexMatrix values) {
    return new Observations(measurement, values, omitted, unknownsSpent, projected, onStep);
  }

  /** The same data, from which terms with so many unknowns have been taken out already. */
  public Observations afterSpending(double unknowns) {
    return new Observations(measurement, snapshots, omitted, unknowns, projected, onStep);
  }

  /** Leaves out just these snapshots. A slab that loses all its snapshots is not fitted. */
  public Observations omitting(BitSet left, ComplexMatrix imputed) {
    Observations result =
        new Observations(measurement, snapshots.copy(), left, unknownsSpent, projected, onStep);
    for (int u : result.slabs) {
      for (int s = 0; s < slots(); s++) {
        if (left.get(u * slots() + s)) {
          int from = u * pairs();
          System.arraycopy(imputed.re(s), from, result.snapshots.re(s), from, pairs());
          System.arraycopy(imputed.im(s), from, result.snapshots.im(s), from, pairs());
        }
      }
    }
    return result;
  }

  public SufficientStatistics statistics(Model model) {
    return statistics.computeIfAbsent(
        model.projections(),
        unused ->
            SufficientStatistics.of(model.project(snapshots), projected(model), pairs(), slabs));
  }

  /** The energy of Y in the slabs that count. */
  public double energy() {
    if (Double.isNaN(energy)) {
      energy = SufficientStatistics.energy(snapshots, pairs(), slabs);
    }
    return energy;
  }

  /** C as the model sees it. */
  public BySlab patterns(Model model) {
    return projected(model).c();
  }

  private SufficientStatistics.Patterns projected(Model model) {
    return projected.computeIfAbsent(
        model.projections(),
        unused -> SufficientStatistics.Patterns.of(model.project(measurement.patterns()), onStep));
  }

  /** What the fit predicts for every snapshot, with the terms that were eliminated. */
  public ComplexMatrix predict(Fit fit) {
    Model model = fit.model();
    ComplexMatrix paths =
        Products.faceSplitting(fit.response().transpose(), fit.cascade().transpose());
    ComplexMatrix surface = patterns(model).timesBlocks(paths);
    return model.slotsUsed() == 0
        ? surface
        : Products.plus(surface, 1, Products.plus(snapshots, -1, model.project(snapshots)));
  }

  /** The complex degrees of freedom that the model leaves to the residual. */
  public double freedom(Model model) {
    double unknowns = model.unknowns().stream().mapToDouble(group -> group.count(this)).sum();
    return entries() - (rx() + tx() - 1.0) * elements() - unknowns - unknownsSpent;
  }

  /** The number of entries of Y that count. */
  public double entries() {
    return ((double) slots() * allSlabs() - omitted.cardinality()) * pairs();
  }

  /** The least noise variance that tests of significance may assume. */
  public double noiseFloor() {
    return NOISE_FLOOR * energy() / entries();
  }

  /** The slabs that count, in the order of measuring. */
  public int[] slabsAsVisited() {
    return Arrays.stream(measurement.visitOrder())
        .filter(u -> Arrays.binarySearch(slabs, u) >= 0)
        .toArray();
  }

  public Measurement measurement() {
    return measurement;
  }

  public Window window() {
    return window;
  }

  public Window windowWithEdges() {
    return Window.withEdges(measurement.geometry(), measurement.positions());
  }

  public ComplexMatrix snapshots() {
    return snapshots;
  }

  public BitSet omitted() {
    return omitted;
  }

  /** The slabs that count: those with at least one snapshot that is not left out. */
  public int[] slabs() {
    return slabs;
  }

  public int allSlabs() {
    return measurement.positions().length;
  }

  public int slots() {
    return snapshots.rows();
  }

  public int elements() {
    return window.elements();
  }

  public int rx() {
    return measurement.y().rx();
  }

  public int tx() {
    return measurement.y().tx();
  }

  public int pairs() {
    return rx() * tx();
  }
}
