package dev.mislab.estimate.selection;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.als.Als;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Residual;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import java.util.BitSet;
import java.util.SplittableRandom;

/**
 * A fit with some snapshots left out.
 *
 * @param data with the fit's own predictions in their place
 * @param predicted what the fit gives for every snapshot
 */
public record RobustFit(Observations data, Fit fit, ComplexMatrix predicted) {
  private static final int SEARCHES = 6;
  private static final int MOST_IMPUTATIONS = 30;

  /**
   * Imputed snapshots have converged when their total squared change is below this many noise
   * variances.
   */
  private static final double SETTLED = 1;

  private static final int HELD_OUT_ONE_IN = 10;

  /** Fits, leaves out what does not belong, and chooses the model again, until nothing changes. */
  public static RobustFit search(Observations raw, FitOptions options, LayerKind first) {
    BitSet omitted = Outliers.gross(raw);
    Observations data =
        omitted.isEmpty()
            ? raw
            : raw.omitting(omitted, new ComplexMatrix(raw.slots(), raw.snapshots().columns()));
    for (int search = 1; ; search++) {
      Fit fit = new ModelSearch(data, options).best(first);
      RobustFit result = new RobustFit(data, fit, data.predict(fit));
      if (!omitted.isEmpty()) {
        result = result.without(raw, omitted);
      }
      BitSet found = Outliers.find(raw, result.data, result.fit, result.predicted);
      // The first search saw zeros in place of gross outliers, and may have chosen badly.
      boolean stable = found.equals(omitted) && (search > 1 || found.isEmpty());
      if (stable || search == SEARCHES) {
        return result;
      }
      omitted = found;
      data = result.without(raw, omitted).data;
    }
  }

  public Residual residual() {
    return new Residual(data, fit, Products.plus(data.snapshots(), -1, predicted));
  }

  /** How well a fit without a tenth of the snapshots predicts them, relative to their energy. */
  public double heldOutErrorDb(long seed) {
    BitSet held = heldOut(seed);
    if (held.isEmpty() || data.freedom(fit.model()) < 2.0 * held.cardinality() * data.pairs()) {
      return Double.NaN;
    }
    BitSet omitted = (BitSet) held.clone();
    omitted.or(data.omitted());
    ComplexMatrix miss = Products.plus(data.snapshots(), -1, without(data, omitted).predicted);
    return Decibels.of(energy(miss, held) / energy(data.snapshots(), held));
  }

  /** Whether the data asks for a free D, though the fit does not have one. */
  public boolean needsFreeLayer() {
    return ModelSearch.needsFreeLayer(data, fit);
  }

  /**
   * Whether a richer model predicts a tenth of the snapshots better, when neither fit sees them.
   * The richer one gets the simpler one's predictions in their place, so it wins only by what it
   * learns from the other snapshots.
   */
  static boolean predictsBetter(Observations data, Fit rich, Fit simple) {
    RobustFit all = new RobustFit(data, simple, data.predict(simple));
    BitSet held = all.heldOut(0);
    if (held.isEmpty()) {
      return true;
    }
    BitSet omitted = (BitSet) held.clone();
    omitted.or(data.omitted());
    RobustFit fewer = all.without(data, omitted);
    ComplexMatrix predicted = fewer.data.predict(Als.refine(fewer.data, rich));
    return all.energy(Products.plus(data.snapshots(), -1, predicted), held)
        < all.energy(Products.plus(data.snapshots(), -1, fewer.predicted), held);
  }

  /** The snapshots of {@code raw} that this fit finds to be outliers. */
  public BitSet outliersOf(Observations raw) {
    return Outliers.find(raw, data, fit, predicted);
  }

  /** Every tenth snapshot, shifted from slab to slab so that no slot or slab loses many. */
  private BitSet heldOut(long seed) {
    SplittableRandom random = Seeds.stream(seed, "held out");
    int shift = random.nextInt(HELD_OUT_ONE_IN);
    BitSet held = new BitSet();
    for (int u : data.slabs()) {
      for (int s = shift; s < data.slots() && data.slots() > 1; s += HELD_OUT_ONE_IN) {
        held.set(u * data.slots() + s);
      }
      shift = (shift + 3) % HELD_OUT_ONE_IN;
    }
    held.andNot(data.omitted());
    return held;
  }

  /** Refits the same model without the given snapshots, by expectation maximisation. */
  private RobustFit without(Observations source, BitSet omitted) {
    RobustFit current = this;
    for (int round = 0; round < MOST_IMPUTATIONS; round++) {
      Observations filled = source.omitting(omitted, current.predicted);
      Fit refit = Als.refine(filled, current.fit);
      current = new RobustFit(filled, refit, filled.predict(refit));
      BitSet imputed = new BitSet();
      for (int u : filled.slabs()) {
        imputed.set(u * filled.slots(), (u + 1) * filled.slots());
      }
      imputed.and(omitted);
      double moved = energy(Products.plus(filled.snapshots(), -1, current.predicted), imputed);
      if (moved <= SETTLED * Math.max(filled.noiseFloor(), refit.error() / filled.entries())) {
        break;
      }
    }
    return current;
  }

  private double energy(ComplexMatrix values, BitSet snapshots) {
    double sum = 0;
    for (int i = snapshots.nextSetBit(0); i >= 0; i = snapshots.nextSetBit(i + 1)) {
      for (int p = 0; p < data.pairs(); p++) {
        sum += values.get(i % data.slots(), i / data.slots() * data.pairs() + p).power();
      }
    }
    return sum;
  }
}
