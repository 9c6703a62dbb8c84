package dev.mislab.estimate.training;

import dev.mislab.base.StoppedException;
import dev.mislab.estimate.uncertainty.CramerRaoBound;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;

/**
 * Multiplies by the Fisher information of an ideal bench, for noise of unit variance, and never
 * forms it. A change of the unknowns is a matrix with one row for each antenna pair, which is the
 * change of the cascade, and a last row that starts with the change of theta.
 */
final class FisherOperator {
  private final Geometry geometry;
  private final List<Complex> theta;
  private final BySlab c;
  private final int[] positions;
  private final ComplexMatrix g;
  private final ComplexMatrix ht;
  private final ComplexMatrix cascade;
  private final int pairs;
  private final int slots;

  // The diagonal of the information.
  private final double[] elementWeights;
  private final double[] thetaWeights;

  FisherOperator(Geometry geometry, CramerRaoBound.Truth truth, BySlab c, int[] positions) {
    this.geometry = geometry;
    this.c = c;
    this.positions = positions;
    theta = truth.theta();
    g = truth.g();
    ht = truth.h().transpose();
    cascade = Products.khatriRao(ht, g);
    pairs = cascade.rows();
    slots = c.at(0).rows();
    double[] switching = c.columnEnergies();
    double[] paths = cascade.columnEnergies();
    elementWeights = Arrays.stream(switching).map(energy -> energy * positions.length).toArray();
    thetaWeights = new double[theta.size()];
    for (int position : positions) {
      for (int n = 0; n < theta.size(); n++) {
        int m = geometry.covered(position, n);
        elementWeights[m] += (theta.get(n).power() - 1) * switching[m];
        thetaWeights[n] += paths[m] * switching[m];
      }
    }
  }

  boolean hasSilentElement() {
    return Arrays.stream(elementWeights).anyMatch(weight -> weight == 0);
  }

  double cascadeEnergy() {
    return cascade.energy();
  }

  /** Of an entry of Y, where the paths through different elements add in power. */
  double meanPower() {
    return MathArrays.linearCombination(cascade.columnEnergies(), elementWeights)
        / pairs
        / slots
        / positions.length;
  }

  /** A random change of the cascade, with an energy of 1 for each of an element's unknowns. */
  ComplexMatrix probe(SplittableRandom random) {
    ComplexMatrix any =
        ComplexMatrix.of(pairs, cascade.columns(), (p, m) -> Complex.gaussian(random));
    keepRankOne(any);
    double[] energies = any.columnEnergies();
    int unknowns = g.rows() + ht.rows() - 1;
    return ComplexMatrix.of(
        pairs + 1,
        cascade.columns(),
        (p, m) ->
            p < pairs ? any.get(p, m).times(Math.sqrt(unknowns / energies[m])) : Complex.ZERO);
  }

  /** Divides a change by the diagonal of the information. */
  ComplexMatrix byDiagonal(ComplexMatrix change) {
    return ComplexMatrix.of(
        pairs + 1,
        cascade.columns(),
        (p, m) ->
            change
                .get(p, m)
                .times(
                    p < pairs
                        ? 1 / elementWeights[m]
                        : m < theta.size() ? 1 / thetaWeights[m] : 0));
  }

  ComplexMatrix times(ComplexMatrix change) {
    ComplexMatrix ofCascade = change.selectRows(IntStream.range(0, pairs).toArray());
    ComplexMatrix product = new ComplexMatrix(pairs + 1, cascade.columns());
    for (int set = 0; set < c.matrices().size(); set++) {
      ComplexMatrix patterns = c.at(set);
      ComplexMatrix byElement = patterns.transpose();
      // D is 1 except under MS2, so positions that share patterns share the two dense products.
      ComplexMatrix uncovered = Products.times(ofCascade, byElement);
      ComplexMatrix sum = new ComplexMatrix(pairs, slots);
      for (int position : c.isShared() ? positions : new int[] {positions[set]}) {
        StoppedException.throwIfInterrupted();
        ComplexMatrix slab = uncovered.copy();
        addCovered(slab, change, byElement, position);
        matchCovered(product, slab, byElement, position);
        for (int p = 0; p < pairs; p++) {
          Products.addRow(sum, p, Complex.ONE, slab, p);
        }
      }
      ComplexMatrix match = conjugate(Products.times(conjugate(sum), patterns));
      for (int p = 0; p < pairs; p++) {
        Products.addRow(product, p, Complex.ONE, match, p);
      }
    }
    keepRankOne(product);
    return product;
  }

  /** Adds what the elements under MS2 contribute to the change of a slab, beyond a D of 1. */
  private void addCovered(
      ComplexMatrix slab, ComplexMatrix change, ComplexMatrix byElement, int position) {
    for (int n = 0; n < theta.size(); n++) {
      int m = geometry.covered(position, n);
      Complex departure = theta.get(n).minus(Complex.ONE);
      for (int p = 0; p < pairs; p++) {
        Complex weight =
            change.get(p, m).times(departure).plus(cascade.get(p, m).times(change.get(pairs, n)));
        Products.addRow(slab, p, weight, byElement, m);
      }
    }
  }

  /** The adjoint of {@link #addCovered}. */
  private void matchCovered(
      ComplexMatrix product, ComplexMatrix slab, ComplexMatrix byElement, int position) {
    for (int n = 0; n < theta.size(); n++) {
      int m = geometry.covered(position, n);
      Complex departure = theta.get(n).minus(Complex.ONE);
      for (int p = 0; p < pairs; p++) {
        Complex match = Products.inner(byElement, m, slab, p);
        product.add(p, m, match.times(departure.conjugate()));
        product.add(pairs, n, match.times(cascade.get(p, m).conjugate()));
      }
    }
  }

  /**
   * An element's rx x tx channel stays g h^T, so it can only change by dg h^T + g dh^T. This
   * removes from each column the part that is orthogonal to both g and h.
   */
  private void keepRankOne(ComplexMatrix change) {
    int rx = g.rows();
    double[] gEnergies = g.columnEnergies();
    double[] hEnergies = ht.columnEnergies();
    for (int m = 0; m < change.columns(); m++) {
      ComplexMatrix dg = new ComplexMatrix(1, rx);
      ComplexMatrix dh = new ComplexMatrix(1, ht.rows());
      Complex both = Complex.ZERO;
      for (int p = 0; p < pairs; p++) {
        Complex entry = change.get(p, m);
        dg.add(0, p % rx, entry.times(ht.get(p / rx, m).conjugate()).times(1 / hEnergies[m]));
        dh.add(0, p / rx, entry.times(g.get(p % rx, m).conjugate()).times(1 / gEnergies[m]));
        both = both.plus(entry.times(cascade.get(p, m).conjugate()));
      }
      Complex countedTwice = both.times(1 / gEnergies[m] / hEnergies[m]);
      for (int p = 0; p < pairs; p++) {
        change.set(
            p,
            m,
            dg.get(0, p % rx)
                .times(ht.get(p / rx, m))
                .plus(g.get(p % rx, m).times(dh.get(0, p / rx)))
                .minus(cascade.get(p, m).times(countedTwice)));
      }
    }
  }

  private static ComplexMatrix conjugate(ComplexMatrix a) {
    return ComplexMatrix.of(a.rows(), a.columns(), (i, j) -> a.get(i, j).conjugate());
  }
}
