package dev.mislab.estimate.solver;

import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * A fit on its strongest few antennas and at some of its positions. MS1's states and coupling are
 * the same for all, so they are searched for with these alone, which is much faster.
 */
public final class Sample {
  /** The positions must hold this many snapshots for each unknown of one antenna pair. */
  private static final int SNAPSHOTS_PER_UNKNOWN = 4;

  /** About how many unknowns the terms add. */
  private static final int UNKNOWNS_OF_TERMS = 75;

  private final Model whole;
  private final int[] rx;
  private final int[] tx;
  private final Observations data;

  /** Takes at most so many antennas a side, and evenly spaced positions with so many entries. */
  public Sample(Fit fit, int antennas, int entries) {
    whole = fit.model();
    rx = strongest(whole.g(), antennas);
    tx = strongest(whole.ht(), antennas);
    Observations all = fit.data();
    int[] columns =
        IntStream.range(0, all.allSlabs())
            .flatMap(
                u ->
                    Arrays.stream(tx)
                        .flatMap(
                            t -> Arrays.stream(rx).map(r -> u * all.pairs() + t * all.rx() + r)))
            .toArray();
    int snapshots =
        Math.max(
            entries / rx.length / tx.length,
            SNAPSHOTS_PER_UNKNOWN * (2 * all.elements() + UNKNOWNS_OF_TERMS));
    int[] slabs = all.slabsAsVisited();
    int count = Math.min(slabs.length, Math.max(2, snapshots / all.keptSlots(slabs[0]).length + 1));
    BitSet omitted = new BitSet();
    omitted.set(0, all.allSlabs() * all.slots());
    for (int i = 0; i < count; i++) {
      int u = slabs[i * slabs.length / count];
      Arrays.stream(all.keptSlots(u)).forEach(s -> omitted.clear(u * all.slots() + s));
    }
    data = all.without(omitted).withValues(rx.length, all.measured().selectColumns(columns));
  }

  public Observations data() {
    return data;
  }

  /** A model of all antennas, cut down to these. */
  public Model of(Model model) {
    return model.ofAntennas(rx, tx);
  }

  /** A model of all antennas, in which the others follow what a fit did to these. */
  public Model extended(Model fitted) {
    return fitted
        .withChannels(extended(whole.g(), rx, fitted.g()), extended(whole.ht(), tx, fitted.ht()))
        .withEach(term -> term.ofAntennas(among(rx, whole.g()), among(tx, whole.ht())));
  }

  private static int[] among(int[] antennas, ComplexMatrix channel) {
    return IntStream.range(0, channel.rows()).map(a -> Arrays.binarySearch(antennas, a)).toArray();
  }

  private static ComplexMatrix extended(
      ComplexMatrix channel, int[] antennas, ComplexMatrix fitted) {
    ComplexMatrix before = channel.selectRows(antennas);
    ComplexMatrix matches = Products.columnInners(before, fitted);
    double[] energies = before.columnEnergies();
    return channel.map(
        (antenna, m, value) -> {
          int i = Arrays.binarySearch(antennas, antenna);
          Complex scale = energies[m] > 0 ? matches.get(0, m).times(1 / energies[m]) : Complex.ONE;
          return i >= 0 ? fitted.get(i, m) : value.times(scale);
        });
  }

  /** The strongest rows of a channel, in their own order. */
  public static int[] strongest(ComplexMatrix channel, int most) {
    double[] energies = channel.transpose().columnEnergies();
    return IntStream.range(0, energies.length)
        .boxed()
        .sorted(Comparator.comparingDouble(antenna -> -energies[antenna]))
        .limit(most)
        .mapToInt(Integer::intValue)
        .sorted()
        .toArray();
  }
}
