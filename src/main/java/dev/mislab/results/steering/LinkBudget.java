package dev.mislab.results.steering;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;

/**
 * The power and capacity of a channel, which is one row of tx rx entries in the cascade's order.
 *
 * @param noiseVariance of an entry of Y; it sets the SNR at which capacity is judged
 */
record LinkBudget(int rx, int tx, double noiseVariance) {
  /** The mean power of an entry, and the capacity in bit/s/Hz. */
  record Figures(double power, double capacity) {}

  double value(Objective objective, ComplexMatrix channel) {
    return objective == Objective.POWER ? channel.energy() : capacity(gram(channel));
  }

  /** An rx x tx snapshot as a channel. */
  ComplexMatrix channel(ComplexMatrix snapshot) {
    return ComplexMatrix.of(1, rx * tx, (one, p) -> snapshot.get(p % rx, p / rx));
  }

  Figures of(ComplexMatrix channel) {
    return figures(gram(channel));
  }

  /**
   * The figures of a channel from two or more noisy snapshots of it. Only products of different
   * snapshots are used, so that noise does not pass for power.
   */
  Figures measured(List<ComplexMatrix> snapshots) {
    ComplexMatrix sum = new ComplexMatrix(1, rx * tx);
    ComplexMatrix ownProducts = gram(sum);
    for (ComplexMatrix row : snapshots) {
      sum = Products.plus(sum, 1, row);
      ownProducts = Products.plus(ownProducts, 1, gram(row));
    }
    ComplexMatrix cross = Products.plus(gram(sum), -1, ownProducts);
    double pairs = snapshots.size() * (snapshots.size() - 1.0);
    return figures(
        ComplexMatrix.of(cross.rows(), cross.rows(), (i, j) -> cross.get(i, j).times(1 / pairs)));
  }

  private Figures figures(ComplexMatrix gram) {
    double trace = 0;
    for (int i = 0; i < gram.rows(); i++) {
      trace += gram.re(i)[i];
    }
    return new Figures(trace / (rx * tx), capacity(gram));
  }

  /** The Gram matrix of the side with fewer antennas; either side gives the same determinant. */
  private ComplexMatrix gram(ComplexMatrix channel) {
    return Products.gram(
        tx <= rx
            ? ComplexMatrix.of(rx, tx, (r, t) -> channel.get(0, t * rx + r))
            : ComplexMatrix.of(tx, rx, (t, r) -> channel.get(0, t * rx + r)));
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
