package dev.mislab.results.steering;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.results.steering.Steering.Objective;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.commons.math3.stat.StatUtils;

/**
 * The power and capacity of a channel, which is one row of tx rx entries in the cascade's order for
 * each frequency. Over a band, both are means.
 *
 * @param noiseVariance of an entry of Y; it sets the SNR at which capacity is judged
 */
record LinkBudget(int rx, int tx, double noiseVariance) {
  /** The mean power of an entry at each frequency, and the capacity in bit/s/Hz. */
  record Figures(double[] powers, double capacity) {
    double power() {
      return StatUtils.mean(powers);
    }
  }

  double value(Objective objective, ComplexMatrix channel) {
    return objective == Objective.POWER ? channel.energy() : of(channel).capacity();
  }

  /** The rx x tx matrices of some frequencies, side by side, as a channel. */
  ComplexMatrix channel(ComplexMatrix snapshot) {
    return ComplexMatrix.of(1, rx * snapshot.columns(), (one, p) -> snapshot.get(p % rx, p / rx));
  }

  Figures of(ComplexMatrix channel) {
    return figures(channel, f -> gram(channel, f));
  }

  /**
   * The figures of a channel from two or more noisy snapshots of it. Only products of different
   * snapshots are used, so that noise does not pass for power.
   */
  Figures measured(List<ComplexMatrix> snapshots) {
    ComplexMatrix sum = Products.sum(snapshots);
    double pairs = snapshots.size() * (snapshots.size() - 1.0);
    IntFunction<ComplexMatrix> own =
        f -> Products.sum(snapshots.stream().map(y -> gram(y, f)).toList());
    return figures(
        sum, f -> Products.times(1 / pairs, Products.plus(gram(sum, f), -1, own.apply(f))));
  }

  private Figures figures(ComplexMatrix channel, IntFunction<ComplexMatrix> gramAt) {
    double[] powers = new double[channel.columns() / (rx * tx)];
    double capacity = 0;
    for (int f = 0; f < powers.length; f++) {
      ComplexMatrix gram = gramAt.apply(f);
      for (int i = 0; i < gram.rows(); i++) {
        powers[f] += gram.re(i)[i] / (rx * tx);
      }
      capacity += capacity(gram) / powers.length;
    }
    return new Figures(powers, capacity);
  }

  /** The Gram matrix of the side with fewer antennas; either side gives the same determinant. */
  private ComplexMatrix gram(ComplexMatrix channel, int f) {
    return Products.gram(
        tx <= rx
            ? ComplexMatrix.of(rx, tx, (r, t) -> channel.get(0, (f * tx + t) * rx + r))
            : ComplexMatrix.of(tx, rx, (t, r) -> channel.get(0, (f * tx + t) * rx + r)));
  }

  /**
   * log2 det(I + gram / (tx noise)). A library's determinant does not serve: noise can make a
   * measured Gram matrix indefinite and the determinant negative, so each pivot needs a floor.
   */
  private double capacity(ComplexMatrix gram) {
    double snr = 1 / (tx * noiseVariance);
    int size = gram.rows();
    ComplexMatrix a = ComplexMatrix.of(size, size, (i, j) -> gram.get(i, j).times(snr));
    double nats = 0;
    for (int k = 0; k < size; k++) {
      // No pivot is below 1, but through the noise of a measured Gram matrix.
      double pivot = Math.max(1, 1 + a.re(k)[k]);
      nats += Math.log(pivot);
      for (int i = k + 1; i < size; i++) {
        Complex factor = a.get(i, k).times(-1 / pivot);
        for (int j = k + 1; j < size; j++) {
          a.add(i, j, factor.times(a.get(k, j)));
        }
      }
    }
    return nats / Math.log(2);
  }
}
