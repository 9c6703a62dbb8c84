package dev.mislab.estimate.model;

import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The data of one fit. Y is held with one row a slot, and antenna pair p of slab u in column u P +
 * p, so that products run along long rows. Snapshot (s, u) is numbered u S + s.
 *
 * <p>For ALS, a snapshot is left out by putting the model's own prediction in its place, so that
 * every position keeps the same patterns and the normal equations keep their fast form. For the
 * other solver it is simply a gap.
 */
public final class Observations {
  /** Noise below this part of the signal cannot be told from rounding in the normal equations. */
  private static final double NOISE_FLOOR = 1e-8;

  /** What all versions of the data share. The patterns' Gram matrices are costly. */
  private record Setup(
      Measurement measurement,
      Window window,
      Runnable onStep,
      Map<Boolean, SufficientStatistics.Patterns> patterns) {}

  private final Setup setup;
  private final int rx;
  private final ComplexMatrix measured;
  private final BitSet omitted;
  private final boolean gaps;
  private final int[] slabs;
  private final ComplexMatrix snapshots;
  private final Map<Boolean, SufficientStatistics> statistics = new HashMap<>();
  private double energy = Double.NaN;

  private Observations(
      Setup setup,
      int rx,
      ComplexMatrix measured,
      BitSet omitted,
      @Nullable ComplexMatrix imputed) {
    this.setup = setup;
    this.rx = rx;
    this.measured = measured;
    this.omitted = omitted;
    gaps = imputed == null;
    int slots = measured.rows();
    slabs =
        IntStream.range(0, allSlabs())
            .filter(u -> omitted.nextClearBit(u * slots) < (u + 1) * slots)
            .toArray();
    snapshots = imputed == null ? measured : replaced(measured, imputed);
  }

  public static Observations of(Measurement measurement) {
    return of(measurement, () -> {});
  }

  /** {@code onStep} hears of every step of a fit, so that a long one can show its progress. */
  public static Observations of(Measurement measurement, Runnable onStep) {
    Tensor y = measurement.y();
    ComplexMatrix values =
        ComplexMatrix.sideBySide(
            IntStream.range(0, y.positions()).mapToObj(u -> y.slab(u).transpose()).toList());
    Window window = Window.of(measurement.geometry(), measurement.positions());
    return new Observations(
        new Setup(measurement, window, onStep, new HashMap<>()),
        y.rx(),
        values,
        new BitSet(),
        values);
  }

  /** The same set-up with other values. */
  public Observations withValues(ComplexMatrix values) {
    return withValues(rx, values);
  }

  /** The same, for other antennas, of which so many receive. */
  public Observations withValues(int receivers, ComplexMatrix values) {
    return new Observations(setup, receivers, values, omitted, gaps ? null : values);
  }

  /**
   * Leaves out just these snapshots, for ALS. A slab that loses all its snapshots is not fitted.
   */
  public Observations imputing(BitSet left, ComplexMatrix values) {
    return new Observations(setup, rx, measured, left, values);
  }

  /** The same with zeros in their place, for a first fit. */
  public Observations zeroing(BitSet left) {
    return left.isEmpty() && omitted.isEmpty() && !gaps ? this : imputing(left, zeros());
  }

  /** Leaves out just these snapshots, as gaps. */
  public Observations without(BitSet left) {
    return new Observations(setup, rx, measured, left, null);
  }

  public boolean hasGaps() {
    return gaps;
  }

  /** The slots of a slab that count. */
  public int[] keptSlots(int slab) {
    return IntStream.range(0, slots()).filter(s -> !omitted.get(slab * slots() + s)).toArray();
  }

  /** The snapshots of a slab that count. */
  public Batch batch(int slab) {
    return batch(slab, keptSlots(slab));
  }

  Batch batch(int slab, int[] slots) {
    ComplexMatrix c = measurement().patterns().at(slab).viewOfRows(slots, slots.length);
    ComplexMatrix y = measured.viewOfRows(slots, slots.length).columns(slab * pairs(), pairs());
    return new Batch(slab, c.transpose(), y.transpose());
  }

  /** Y contracted with C, both as the model sees them. */
  public SufficientStatistics statistics(Model model) {
    boolean leakage = model.nuisance().leakage();
    return statistics.computeIfAbsent(
        leakage,
        unused ->
            SufficientStatistics.of(
                leakage ? Products.lessMeanRow(snapshots) : snapshots,
                patterns(leakage),
                pairs(),
                slabs));
  }

  /** The same for other values, and the patterns that the model's elements apply. */
  SufficientStatistics statisticsOf(ComplexMatrix values, Model model) {
    boolean leakage = model.nuisance().leakage();
    BySlab applied = measurement().patterns().map(model::applied);
    return SufficientStatistics.of(
        values,
        applied.equals(measurement().patterns())
            ? patterns(leakage)
            : SufficientStatistics.Patterns.of(applied, leakage, onStep()),
        pairs(),
        slabs);
  }

  private SufficientStatistics.Patterns patterns(boolean leakage) {
    return setup.patterns.computeIfAbsent(
        leakage,
        unused -> SufficientStatistics.Patterns.of(measurement().patterns(), leakage, onStep()));
  }

  /** What a linear model predicts for every snapshot, with its leakage. */
  ComplexMatrix predict(Model model) {
    boolean leakage = model.nuisance().leakage();
    ComplexMatrix paths =
        Products.faceSplitting(model.response().transpose(), model.cascade().transpose());
    ComplexMatrix surface = patterns(leakage).c().timesBlocks(paths);
    return leakage ? Products.plusRow(surface, 1, Products.meanRow(snapshots)) : surface;
  }

  /** The energy of Y in the slabs that count. */
  public double energy() {
    if (Double.isNaN(energy)) {
      energy = Arrays.stream(pairEnergies(gaps ? cleared(measured) : snapshots)).sum();
    }
    return energy;
  }

  /** Some values with each snapshot times its entry of an S x slabs matrix. */
  public ComplexMatrix scaled(ComplexMatrix values, ComplexMatrix factors) {
    int pairs = pairs();
    return values.map((s, i, value) -> value.times(factors.get(s, i / pairs)));
  }

  /** The energy of each snapshot of some values. */
  public double[] energies(ComplexMatrix values) {
    return energies(values, ComplexMatrix.ones(1, pairs()).re(0));
  }

  /** The same with a weight for each antenna pair. */
  public double[] energies(ComplexMatrix values, double[] weights) {
    int slabCount = allSlabs();
    double[] energies = new double[slots() * slabCount];
    for (int s = 0; s < slots(); s++) {
      double[] re = values.re(s);
      double[] im = values.im(s);
      for (int u = 0, i = 0; u < slabCount; u++) {
        double sum = 0;
        for (int p = 0; p < weights.length; p++, i++) {
          sum += weights[p] * (re[i] * re[i] + im[i] * im[i]);
        }
        energies[u * slots() + s] = sum;
      }
    }
    return energies;
  }

  /** The energy of each snapshot of Y that counts. */
  public double[] keptEnergies() {
    double[] all = energies(measured);
    return IntStream.range(0, all.length)
        .filter(i -> !omitted.get(i))
        .mapToDouble(i -> all[i])
        .toArray();
  }

  /** The energy of each antenna pair of some values, over the slabs that count. */
  public double[] pairEnergies(ComplexMatrix values) {
    return SufficientStatistics.pairEnergies(values, pairs(), slabs);
  }

  /** Some values with zeros for the snapshots that are left out. */
  ComplexMatrix cleared(ComplexMatrix values) {
    return omitted.isEmpty() ? values : replaced(values, zeros());
  }

  private ComplexMatrix replaced(ComplexMatrix values, ComplexMatrix others) {
    ComplexMatrix mixed = omitted.isEmpty() ? values : values.copy();
    for (int i = omitted.nextSetBit(0); i >= 0; i = omitted.nextSetBit(i + 1)) {
      int s = i % slots();
      int from = i / slots() * pairs();
      // A slab that is not fitted keeps its values, by which it may be let in again.
      if (Arrays.binarySearch(slabs, i / slots()) >= 0) {
        System.arraycopy(others.re(s), from, mixed.re(s), from, pairs());
        System.arraycopy(others.im(s), from, mixed.im(s), from, pairs());
      }
    }
    return mixed;
  }

  private ComplexMatrix zeros() {
    return new ComplexMatrix(measured.rows(), measured.columns());
  }

  /** The complex degrees of freedom that the model leaves to the residual. */
  public double freedom(Model model) {
    double unknowns =
        model.terms().stream().mapToDouble(term -> term.count(this, model.layer())).sum();
    return entries() - (rx() + tx() - 1.0) * elements() - unknowns;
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
    return Arrays.stream(measurement().visitOrder())
        .filter(u -> Arrays.binarySearch(slabs, u) >= 0)
        .toArray();
  }

  /** The data as it was given. Its Y is not that of other versions. */
  public Measurement measurement() {
    return setup.measurement;
  }

  public Runnable onStep() {
    return setup.onStep;
  }

  public Window window() {
    return setup.window;
  }

  /** MS2 and so many rings of elements around it. */
  public Window window(int rings) {
    return Window.widened(measurement().geometry(), measurement().positions(), rings);
  }

  /** Y with the snapshots that are left out too. */
  public ComplexMatrix measured() {
    return measured;
  }

  /** Y as ALS sees it. */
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
    return measurement().positions().length;
  }

  public int slots() {
    return measured.rows();
  }

  public int elements() {
    return window().elements();
  }

  public int rx() {
    return rx;
  }

  public int tx() {
    return pairs() / rx;
  }

  public int pairs() {
    return measured.columns() / allSlabs();
  }
}
