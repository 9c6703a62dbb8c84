package dev.mislab.estimate.selection;

import dev.mislab.base.InputException;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.commons.math3.special.Erf;

/**
 * Finds snapshots, and whole positions, whose residual is far above that of the others. Snapshot
 * (s, u) is numbered u S + s.
 */
public final class Outliers {
  /** Model error and noise do not reach this many times their median energy; a burst does. */
  public static final double BURST = 25;

  /** The chance that clean data has any snapshot flagged. */
  private static final double FALSE_ALARM = 1e-3;

  /** Energy this many times the usual would spoil even the first fit. */
  private static final double GROSS = 10;

  /** A position is left out when its typical residual is this many times the usual one. */
  private static final double DISTURBED = 1.3;

  /**
   * A burst biases the fit, so that good snapshots at its position look like outliers too. A
   * snapshot whose residual, as a cube root of energy, is below this fraction of the worst one's is
   * tested only after the worst has been left out.
   */
  private static final double SWAMPING = 0.45;

  /** A position is left out when the surface's path has less than this part of its usual power. */
  private static final double NO_SIGNAL = 0.05;

  /** Scales a median absolute deviation to a normal standard deviation. */
  private static final double MAD_TO_DEVIATION = 1.4826;

  /** With fewer snapshots than this, the median is too unsteady to find outliers by. */
  private static final int FEWEST_SNAPSHOTS = 16;

  private Outliers() {}

  /** Refuses data in which the measured snapshots would be the outliers. */
  public static void requireMostlyMeasured(Observations raw) {
    if (median(raw.energies(raw.measured())) == 0) {
      throw new InputException(
          "half or more of the snapshots in Y are NaN or all zero; keep only the positions that were"
              + " measured, and list them in `positions`");
    }
  }

  /** The snapshots that are left out before the first fit: the missing, and the far too strong. */
  static BitSet gross(Observations raw) {
    double[] energies = raw.energies(raw.measured());
    int slots = raw.slots();
    double[] slabMeans = new double[raw.allSlabs()];
    Arrays.setAll(
        slabMeans, u -> Arrays.stream(energies, u * slots, (u + 1) * slots).sum() / slots);
    double usual = median(slabMeans);
    BitSet gross = new BitSet();
    for (int s = 0; s < slots; s++) {
      int slot = s;
      double[] atSlot = new double[raw.allSlabs()];
      Arrays.setAll(atSlot, u -> energies[u * slots + slot]);
      // With one antenna pair the energy of clean snapshots scatters much more.
      double limit = GROSS * (1 + 2.0 / raw.pairs()) * Math.max(usual, median(atSlot));
      for (int u = 0; u < atSlot.length; u++) {
        gross.set(u * slots + s, (limit > 0 && atSlot[u] > limit) || atSlot[u] == 0);
      }
    }
    return gross;
  }

  /** The snapshots to leave out, judged by a fit. */
  static BitSet find(Fit fit) {
    Observations raw = fit.data();
    int slots = raw.slots();
    BitSet found = raw.measurement().missing();
    if (slots * raw.allSlabs() < FEWEST_SNAPSHOTS || fit.freedom() < raw.entries() / 4) {
      return found;
    }
    double[] energies = raw.energies(fit.residual(), pairWeights(raw, fit.residual()));
    // The cube root of a sum of squared Gaussians is close to normal (Wilson and Hilferty).
    double[] roots = Arrays.stream(energies).map(Math::cbrt).toArray();
    double limit = Math.max(1, limit(roots, 1 / (3 * Math.sqrt(raw.pairs()))));
    double[] typical = new double[raw.allSlabs()];
    Arrays.setAll(typical, u -> median(Arrays.copyOfRange(roots, u * slots, (u + 1) * slots)));
    // All antennas share what a coupled fit misses, so it scatters more than noise does.
    double least = fit.model().isCoupled() ? Math.cbrt(BURST) * median(roots) : 0;
    double slabLimit = slabLimit(raw, typical);
    IntPredicate noSignal = silentSlabs(fit.model());
    for (int u = 0; u < raw.allSlabs(); u++) {
      double worst = 0;
      for (int i = u * slots; i < (u + 1) * slots; i++) {
        worst = raw.omitted().get(i) ? worst : Math.max(worst, roots[i]);
      }
      boolean swamped = worst > limit && SWAMPING * worst > typical[u];
      boolean whole = !swamped && (noSignal.test(u) || typical[u] > slabLimit);
      for (int i = u * slots; i < (u + 1) * slots; i++) {
        boolean clear = raw.omitted().get(i) || roots[i] >= SWAMPING * worst;
        found.set(i, whole || (roots[i] > Math.max(limit, least) && clear));
      }
    }
    found.or(raw.measurement().missing());
    return found.cardinality() < roots.length ? found : raw.measurement().missing();
  }

  /**
   * A position without signal fits well, with a drift gain of zero. It must still be left out,
   * because the other gains may be given relative to it.
   */
  private static IntPredicate silentSlabs(Model model) {
    double[] weights = model.cascade().columnEnergies();
    ComplexMatrix response =
        model.response().map((u, m, value) -> value.times(Math.sqrt(weights[m])));
    double[] strengths = response.transpose().columnEnergies();
    double usual = Arrays.stream(strengths).sorted().toArray()[strengths.length / 2];
    return u -> strengths[u] < NO_SIGNAL * usual;
  }

  private static double slabLimit(Observations raw, double[] typical) {
    // A median scatters 1.25 times as much as a mean; 1.5 allows for the reference's own scatter.
    double scatter = 1.5 / (3 * Math.sqrt((double) raw.pairs() * raw.slots()));
    return Math.max(limit(typical, scatter), Math.max(1, Math.cbrt(DISTURBED) * median(typical)));
  }

  /** The value that noise passes only by a false alarm, widened if the values scatter more. */
  private static double limit(double[] values, double relativeDeviation) {
    int tests = values.length;
    double centre = median(values);
    double scatter = median(Arrays.stream(values).map(v -> Math.abs(v - centre)).toArray());
    double deviations = Math.sqrt(2) * Erf.erfcInv(2 * FALSE_ALARM / tests);
    double margin = 1 + 2 / Math.sqrt(tests);
    return centre
        + deviations * margin * Math.max(relativeDeviation * centre, MAD_TO_DEVIATION * scatter);
  }

  /**
   * Evens out noisy antennas, and scales so that a snapshot at the floor of rounding has energy 1.
   */
  private static double[] pairWeights(Observations fitted, ComplexMatrix residual) {
    double[] columns = residual.columnEnergies();
    int pairs = fitted.pairs();
    double[] levels = new double[pairs];
    Arrays.setAll(
        levels,
        p ->
            median(
                Arrays.stream(fitted.slabs()).mapToDouble(u -> columns[u * pairs + p]).toArray()));
    double mean = Arrays.stream(levels).sum() / pairs;
    double unit = fitted.noiseFloor() * pairs;
    return IntStream.range(0, pairs)
        .mapToDouble(p -> (mean > 0 ? mean / Math.max(levels[p], 0.1 * mean) : 1) / unit)
        .toArray();
  }

  /** Of two middle values, the lower: the one less likely to be an outlier. */
  private static double median(double[] values) {
    double[] sorted = values.clone();
    Arrays.sort(sorted);
    return sorted[(sorted.length - 1) / 2];
  }
}
