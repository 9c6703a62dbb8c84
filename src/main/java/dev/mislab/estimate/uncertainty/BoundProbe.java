package dev.mislab.estimate.uncertainty;

import dev.mislab.base.Progress;
import dev.mislab.base.Seeds;
import dev.mislab.base.StoppedException;
import dev.mislab.estimate.model.CascadeFactors;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.ConjugateGradients;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import org.apache.commons.math3.util.MathArrays;

/**
 * Measures the Cramér-Rao bound of a large ideal bench with one random probe z, as z^H N^-1 z. It
 * multiplies by the Fisher information N in a way that only an ideal MS2 allows, so that positions
 * with the same patterns cost hardly more than one. A change of the unknowns has a row for each
 * antenna pair, which is the change of the cascade, and a last row that starts with that of theta.
 */
final class BoundProbe {
  /** An undetermined direction holds about 1 of the probe's energy, and must not go unnoticed. */
  private static final double UNSOLVED_ENERGY = 0.03;

  private static final int MOST_STEPS = 400;

  private final Model model;
  private final int[][] under;
  private final List<Complex> theta;
  private final BySlab c;
  private final ComplexMatrix cascade;
  private final int pairs;

  /** The diagonal of the information, for the cascade and then for theta. */
  private final double[][] weights;

  BoundProbe(Model model, Window window, BySlab c) {
    this.model = model;
    this.c = c;
    under = window.under();
    theta = model.layer().theta();
    cascade = model.cascade();
    pairs = cascade.rows();
    double[] switching = c.columnEnergies();
    double[] paths = cascade.columnEnergies();
    weights =
        new double[][] {
          MathArrays.ebeMultiply(switching, model.response().columnEnergies()),
          new double[paths.length]
        };
    for (int[] elements : under) {
      for (int n = 0; n < elements.length; n++) {
        weights[1][n] += paths[elements[n]] * switching[elements[n]];
      }
    }
  }

  /** The summed variance of the cascade, for noise of unit variance. */
  double cascadeVariance(Progress progress) {
    if (Arrays.stream(weights[0]).anyMatch(weight -> weight == 0)) {
      return Double.POSITIVE_INFINITY;
    }
    SplittableRandom random = Seeds.stream(0, "probe");
    ComplexMatrix any = keptRankOne(cascade.map((p, m, unused) -> Complex.gaussian(random)));
    double[] energies = any.columnEnergies();
    int unknowns = model.g().rows() + model.ht().rows() - 1;
    ComplexMatrix probe =
        ComplexMatrix.stacked(
            List.of(
                any.map((p, m, value) -> value.times(Math.sqrt(unknowns / energies[m]))),
                new ComplexMatrix(1, any.columns())));
    UnaryOperator<ComplexMatrix> byDiagonal =
        change ->
            change.map(
                (p, m, value) ->
                    weights[p / pairs][m] > 0
                        ? value.times(1 / weights[p / pairs][m])
                        : Complex.ZERO);
    return new ConjugateGradients(
            this::times, byDiagonal, UNSOLVED_ENERGY / probe.energy(), MOST_STEPS)
        .solve(probe, done -> progress.update((long) (100 * done), 100))
        .energy();
  }

  private ComplexMatrix times(ComplexMatrix change) {
    ComplexMatrix ofCascade = new ComplexMatrix(pairs, cascade.columns());
    ComplexMatrix ofTheta = new ComplexMatrix(1, cascade.columns());
    for (int set = 0; set < c.matrices().size(); set++) {
      ComplexMatrix byElement = c.at(set).transpose();
      // D is 1 except under MS2, so positions that share patterns share the two dense products.
      ComplexMatrix uncovered =
          Products.times(change.selectRows(MathArrays.natural(pairs)), byElement);
      ComplexMatrix sum = new ComplexMatrix(pairs, byElement.columns());
      for (int[] elements : c.isShared() ? under : new int[][] {under[set]}) {
        StoppedException.throwIfInterrupted();
        ComplexMatrix slab = uncovered.copy();
        for (int i = 0; i < elements.length * pairs; i++) {
          int n = i / pairs;
          int p = i % pairs;
          Complex departure = change.get(p, elements[n]).times(theta.get(n).minus(Complex.ONE));
          Products.addRow(
              slab,
              p,
              departure.plus(cascade.get(p, elements[n]).times(change.get(pairs, n))),
              byElement,
              elements[n]);
        }
        for (int i = 0; i < elements.length * pairs; i++) {
          int n = i / pairs;
          int p = i % pairs;
          Complex match = Products.inner(byElement, elements[n], slab, p);
          ofCascade.add(p, elements[n], match.times(theta.get(n).minus(Complex.ONE).conjugate()));
          ofTheta.add(0, n, match.times(cascade.get(p, elements[n]).conjugate()));
        }
        Products.add(sum, 1, slab);
      }
      Products.add(ofCascade, 1, Products.times(sum.conjugate(), c.at(set)).conjugate());
    }
    return ComplexMatrix.stacked(List.of(keptRankOne(ofCascade), ofTheta));
  }

  /**
   * An element's rx x tx channel stays g h^T, so it can only change by dg h^T + g dh^T. This
   * removes from each column the part that is orthogonal to both g and h.
   */
  private ComplexMatrix keptRankOne(ComplexMatrix change) {
    double[] gEnergies = model.g().columnEnergies();
    double[] hEnergies = model.ht().columnEnergies();
    ComplexMatrix dg =
        CascadeFactors.towardsG(change, model.ht()).map((r, m, sum) -> sum.times(1 / hEnergies[m]));
    ComplexMatrix byG = Products.khatriRao(model.ht(), dg);
    ComplexMatrix dh =
        CascadeFactors.towardsH(Products.plus(change, -1, byG), model.g())
            .map((t, m, sum) -> sum.times(1 / gEnergies[m]));
    return Products.plus(byG, 1, Products.khatriRao(dh, model.g()));
  }
}
