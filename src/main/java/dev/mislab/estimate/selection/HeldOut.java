package dev.mislab.estimate.selection;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SelectionLimits;
import dev.mislab.estimate.solver.Solver;
import dev.mislab.math.Decibels;
import java.util.BitSet;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.apache.commons.math3.random.Well512a;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.commons.math3.util.MathArrays;

/**
 * Snapshots that fits do not see, so that their predictions can be tested. One share of the data
 * chooses the model, and another states its error.
 *
 * @param byPattern whether the same slots are left out at every position
 */
public record HeldOut(BitSet snapshots, boolean byPattern) {
  /** The snapshots by which a term or a kind of D is chosen. */
  static HeldOut toChoose(Observations data, boolean linear, long seed) {
    return of(data, linear, seed, 0);
  }

  static HeldOut toReport(Observations data, boolean linear, long seed) {
    return of(data, linear, seed, SelectionLimits.HELD_OUT_ONE_IN / 2);
  }

  /** How well a fit without some other snapshots predicts them, relative to their energy. */
  public static double errorDb(Fit fit, long seed) {
    Observations data = fit.data();
    HeldOut held = toReport(data, fit.model().isLinear(), seed);
    if (held.snapshots.isEmpty()
        || fit.freedom() < 2.0 * held.snapshots.cardinality() * data.pairs()) {
      return Double.NaN;
    }
    double[] energies = data.energies(data.measured());
    double[] costs = Solver.without(fit, held.and(data)).costs();
    return Decibels.of(
        held.snapshots.stream().mapToDouble(i -> costs[i]).sum()
            / held.snapshots.stream().mapToDouble(i -> energies[i]).sum());
  }

  /**
   * What a nonlinear term explains repeats with the pattern, so whole patterns are left out for it,
   * if that leaves out two or more. Otherwise the slots shift from slab to slab.
   */
  private static HeldOut of(Observations data, boolean linear, long seed, int share) {
    int slots = data.slots();
    boolean byPattern =
        !linear
            && data.measurement().patterns().isShared()
            && slots >= 2 * SelectionLimits.HELD_OUT_ONE_IN;
    // Designed patterns have regular structure, so the slots are drawn at random.
    int[] order = MathArrays.natural(slots);
    MathArrays.shuffle(order, new Well512a(Seeds.stream(seed, "held out").nextLong()));
    BitSet held = new BitSet();
    for (int u : data.slabs()) {
      int[] kept = data.keptSlots(u);
      for (int s : kept) {
        held.set(
            u * slots + s,
            kept.length > 1
                && (order[s] + (byPattern ? 0 : 3 * u)) % SelectionLimits.HELD_OUT_ONE_IN == share);
      }
    }
    return new HeldOut(held, byPattern);
  }

  /** These snapshots, and those that the data leaves out already. */
  BitSet and(Observations data) {
    BitSet both = (BitSet) snapshots.clone();
    both.or(data.omitted());
    return both;
  }

  /** The mean fall of the error over the patterns left out, in standard errors of that mean. */
  double improvement(Fit from, Fit to) {
    double[] before = from.costs();
    double[] after = to.costs();
    Map<Integer, Double> falls = new TreeMap<>();
    snapshots.stream()
        .forEach(
            i ->
                falls.merge(
                    byPattern ? i % to.data().slots() : i, before[i] - after[i], Double::sum));
    double[] values = falls.values().stream().mapToDouble(Double::doubleValue).toArray();
    return values.length < 2
        ? 0
        : StatUtils.mean(values) / Math.sqrt(StatUtils.variance(values) / values.length);
  }

  /**
   * Whether a richer model predicts these snapshots better, when neither fit sees them. In ALS it
   * gets the simpler one's predictions in their place, so it wins only by what it learns from the
   * other snapshots.
   */
  boolean prefers(UnaryOperator<Model> richer, Fit simple) {
    if (snapshots.isEmpty()) {
      return true;
    }
    Fit fewer = Solver.without(simple, and(simple.data()));
    return improvement(fewer, Solver.compare(fewer.data(), richer.apply(fewer.model()))) > 0;
  }
}
