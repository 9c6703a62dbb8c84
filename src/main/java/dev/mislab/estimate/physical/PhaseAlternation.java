package dev.mislab.estimate.physical;

import dev.mislab.base.StoppedException;
import dev.mislab.estimate.als.Als;
import dev.mislab.estimate.als.Starts;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.RobustFit;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Alternates between a linear fit and the snapshots' phases.
 *
 * @param gross the snapshots that are left out
 */
record PhaseAlternation(Observations raw, BitSet gross, Model model, long seed) {
  private static final int MOST_ROUNDS = 150;

  /**
   * The rounds end when one lowers the error by less than this part. The joint fit does the rest.
   */
  private static final double SETTLED = 5e-4;

  /** {@code first} is a guess at the snapshots, in the layout of {@link Observations}. */
  PhaseRetrieval alternate(ComplexMatrix first) {
    PhaseRetrieval current = round(first, data -> new Starts(data, seed).start(model, 0));
    for (int round = 1; round < MOST_ROUNDS; round++) {
      StoppedException.throwIfInterrupted();
      PhaseRetrieval last = current;
      current = round(last.linear().predicted(), data -> last.linear().fit());
      if (last.error() - current.error() <= SETTLED * current.error()) {
        break;
      }
    }
    return current;
  }

  /**
   * With two states, the part of the path at right angles to the leakage has nearly the same effect
   * with either sign, and a rank-one cascade would settle that sign element by element. So this
   * fits a free cascade first, and goes on from it and from its mirror image.
   */
  PhaseRetrieval fromBothSides(ComplexMatrix first) {
    Measurement measured = raw.measurement();
    List<ComplexMatrix> slabs =
        IntStream.range(0, raw.allSlabs()).mapToObj(measured.y()::slab).toList();
    Observations flat =
        Observations.of(measured.withData(Tensor.of(raw.pairs(), 1, slabs), measured.patterns()))
            .watchedBy(raw.onStep());
    ComplexMatrix free =
        new PhaseAlternation(flat, gross, model, seed).alternate(first).linear().predicted();
    PhaseRetrieval one = alternate(free);
    PhaseRetrieval other = alternate(mirrored(free));
    return one.error() < other.error() ? one : other;
  }

  private ComplexMatrix mirrored(ComplexMatrix snapshots) {
    ComplexMatrix mean = Products.meanRow(snapshots);
    ComplexMatrix mirror = snapshots.copy();
    int pairs = raw.pairs();
    for (int from = 0; from < mean.columns(); from += pairs) {
      double power = Math.max(Double.MIN_NORMAL, match(mean, 0, mean, 0, from).re());
      for (int s = 0; s < raw.slots(); s++) {
        Complex change = new Complex(0, -2 * match(mean, 0, snapshots, s, from).im() / power);
        for (int i = from; i < from + pairs; i++) {
          mirror.add(s, i, change.times(mean.get(0, i)));
        }
      }
    }
    return mirror;
  }

  /** Turns each snapshot towards what is expected of it, and improves the fit by one sweep. */
  private PhaseRetrieval round(ComplexMatrix expected, Function<Observations, Fit> start) {
    int pairs = raw.pairs();
    ComplexMatrix y = raw.snapshots();
    ComplexMatrix path = Products.lessMeanRow(expected);
    ComplexMatrix values = new ComplexMatrix(y.rows(), y.columns());
    double[][] phases = new double[raw.allSlabs()][raw.slots()];
    for (int u = 0; u < phases.length; u++) {
      Complex[] turns = new Complex[raw.slots()];
      // A position's leakage can turn with all its phases, so that common turn is set by the path
      // alone.
      Complex common = Complex.ZERO;
      for (int s = 0; s < turns.length; s++) {
        turns[s] = unit(match(expected, s, y, s, u * pairs));
        if (!gross.get(u * turns.length + s)) {
          common = common.plus(match(path, s, y, s, u * pairs).times(turns[s].conjugate()));
        }
      }
      for (int s = 0; s < turns.length; s++) {
        Complex turn = turns[s].times(unit(common));
        phases[u][s] = turn.phaseRad();
        for (int i = u * pairs; i < (u + 1) * pairs; i++) {
          values.set(s, i, y.get(s, i).times(turn.conjugate()));
        }
      }
    }
    Observations turned = raw.withValues(values);
    Observations data = gross.isEmpty() ? turned : turned.omitting(gross, expected);
    Fit fit = Als.once(data, start.apply(data));
    return new PhaseRetrieval(turned, phases, new RobustFit(data, fit, data.predict(fit)), false);
  }

  private static Complex unit(Complex value) {
    return value.power() > 0 ? value.times(1 / Math.sqrt(value.power())) : Complex.ONE;
  }

  /** The inner product of two snapshots that begin at a column. */
  private Complex match(ComplexMatrix a, int aRow, ComplexMatrix b, int bRow, int from) {
    Complex sum = Complex.ZERO;
    for (int i = from; i < from + raw.pairs(); i++) {
      sum = sum.plus(a.get(aRow, i).conjugate().times(b.get(bRow, i)));
    }
    return sum;
  }
}
