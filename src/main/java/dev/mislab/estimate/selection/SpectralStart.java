package dev.mislab.estimate.selection;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.model.Observations;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.Collections;
import java.util.SplittableRandom;
import org.apache.commons.math3.stat.StatUtils;

/**
 * First guesses at snapshots whose phases are arbitrary. Patterns that give a strong snapshot point
 * along the cascade, so the leading eigenvector of their outer products, weighted by power, does
 * too. The leakage counts as one more element, which never switches.
 */
final class SpectralStart {
  private static final int POWER_STEPS = 80;

  /**
   * Patterns that lie this close to one line in the complex plane have only two states, in effect.
   */
  private static final double COLLINEAR = 0.98;

  private final Observations data;
  private final long seed;

  /** S x (M + 1) for each slab: the patterns about their mean, and a column of ones. */
  private final BySlab probes;

  private final boolean collinear;

  /**
   * The strongest direction among the antenna pairs, and each snapshot's part along it, S x slabs.
   */
  private final ComplexMatrix direction;

  private final ComplexMatrix projected;
  private final ComplexMatrix first;
  private final ComplexMatrix second;

  SpectralStart(Observations data, long seed) {
    this.data = data;
    this.seed = seed;
    BySlab c = data.measurement().patterns();
    ComplexMatrix all = ComplexMatrix.stacked(c.matrices());
    Complex mean = Products.meanRow(all).rowSum(0).times(1.0 / all.columns());
    double count = (double) all.rows() * all.columns();
    double variance = Math.max(Double.MIN_NORMAL, all.energy() / count - mean.power());
    Complex meanSquare =
        Products.inner(all.conjugate(), all).times(1 / count).minus(mean.times(mean));
    collinear = meanSquare.magnitude() > COLLINEAR * variance;
    Complex unit = Complex.polar(Math.sqrt(variance), meanSquare.phaseRad() / 2);
    int elements = data.elements();
    probes =
        c.map(
            slab ->
                ComplexMatrix.of(
                    slab.rows(),
                    elements + 1,
                    (s, m) ->
                        m == elements ? Complex.ONE : slab.get(s, m).minus(mean).dividedBy(unit)));
    int pairs = data.pairs();
    int slots = data.slots();
    ComplexMatrix bySnapshot = ComplexMatrix.stacked(data.snapshots().blocks(data.allSlabs()));
    SplittableRandom random = Seeds.stream(seed, "spectral start");
    direction =
        leading(
            Products.gram(bySnapshot),
            ComplexMatrix.of(pairs, 1, (p, unused) -> Complex.gaussian(random)));
    ComplexMatrix along = Products.times(bySnapshot, direction);
    projected = ComplexMatrix.of(slots, data.allSlabs(), (s, u) -> along.get(u * slots + s, 0));
    ComplexMatrix outer = weightedOuterProducts();
    first = leading(outer, real(random, elements + 1));
    double strength = Products.inner(first, Products.times(outer, first)).re();
    second =
        leading(
            Products.plus(outer, -strength, Products.gram(first.adjoint())),
            real(random, elements + 1));
  }

  boolean isCollinear() {
    return collinear;
  }

  /**
   * The guess of an attempt, in the layout of {@link Observations}. Later ones are ever more
   * random.
   */
  ComplexMatrix expected(int attempt) {
    SplittableRandom random = Seeds.stream(seed, "spectral start", attempt + 1);
    // Collinear patterns give real eigenvectors: the real and imaginary parts, with a sign left
    // open.
    Complex share = collinear ? new Complex(0, attempt % 2 == 0 ? 1 : -1) : Complex.ZERO;
    double scatter = 0.3 * attempt / Math.sqrt(first.rows());
    ComplexMatrix guess =
        first.map(
            (m, unused, value) ->
                value
                    .plus(second.get(m, 0).times(share))
                    .plus(Complex.gaussian(random).times(scatter)));
    ComplexMatrix weights = ComplexMatrix.sideBySide(Collections.nCopies(data.allSlabs(), guess));
    ComplexMatrix directions =
        ComplexMatrix.stacked(Collections.nCopies(data.slots(), direction.adjoint()));
    return Products.faceSplitting(probes.timesBlocks(weights), directions);
  }

  /** The squared error of a model with arbitrary phases and no surface. */
  double errorOfLeakageAlone() {
    double error = data.energy();
    for (int u : data.slabs()) {
      double sum = 0;
      for (int s = 0; s < data.slots(); s++) {
        sum += projected.get(s, u).magnitude();
      }
      error -= sum * sum / data.slots();
    }
    return error;
  }

  private ComplexMatrix weightedOuterProducts() {
    ComplexMatrix sum = new ComplexMatrix(data.elements() + 1, data.elements() + 1);
    double[] energies = projected.columnEnergies();
    for (int u : data.slabs()) {
      double mean = Math.max(Double.MIN_NORMAL, energies[u] / data.slots());
      double[] weights = new double[data.slots()];
      Arrays.setAll(
          weights,
          s -> (projected.get(s, u).power() - mean) / (projected.get(s, u).power() + mean));
      double centre = StatUtils.mean(weights);
      ComplexMatrix a = probes.at(u);
      Products.addLowerProduct(
          sum, a.adjoint(), Products.scaledRows(a, s -> new Complex(weights[s] - centre, 0)));
    }
    return Products.mirrored(sum, -1);
  }

  private static ComplexMatrix real(SplittableRandom random, int size) {
    return ComplexMatrix.of(size, 1, (m, unused) -> new Complex(random.nextGaussian(), 0));
  }

  /**
   * The unit eigenvector of the largest eigenvalue. A shift keeps a large negative one from
   * winning.
   */
  private static ComplexMatrix leading(ComplexMatrix hermitian, ComplexMatrix start) {
    double shift = Math.max(Double.MIN_NORMAL, Math.sqrt(hermitian.energy()) / 2);
    ComplexMatrix vector = start;
    for (int step = 0; step < POWER_STEPS; step++) {
      ComplexMatrix next = Products.plus(vector, 1 / shift, Products.times(hermitian, vector));
      vector = Products.times(1 / Math.sqrt(next.energy()), next);
    }
    return vector;
  }
}
