package dev.mislab.estimate.uncertainty;

import dev.mislab.base.StoppedException;
import dev.mislab.estimate.model.CascadeFactors;
import dev.mislab.estimate.model.Fit;
import dev.mislab.math.BySlab;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The inverse Fisher information of an ideal or given layer, for noise of unit variance: the
 * Cramér-Rao bound at the truth, and the error bars at an estimate.
 *
 * <p>The model is holomorphic, so the information is J^H J. The block of the side with more
 * antennas, here called G, is the same M x M matrix for each antenna. Eliminating it leaves a dense
 * matrix over the "kept" unknowns: the other side, then theta and drift.
 */
public final class FisherInformation {
  /** Past this many kept unknowns the dense matrix takes too much time and memory. */
  private static final int MAX_KEPT = 1600;

  private static final double RIDGE = 1e-11;

  /** A larger ridge would make an undetermined unknown look determined. */
  private static final double LARGEST_RIDGE = 1e-8;

  /** A variance this many times that of an orthogonal design is only bounded by the ridge. */
  private static final double UNDETERMINED = 1e6;

  private final boolean swapped;
  private final ComplexMatrix g;
  private final ComplexMatrix ht;
  private final int elements;
  private final ComplexMatrix normal;
  private final Cholesky gBlock;
  private final LayerInformation layer;
  private final int firstLayerUnknown;
  private final int kept;

  private FisherInformation(Fit fit, BySlab c, int[] slabsAsVisited) {
    swapped = fit.g().rows() < fit.ht().rows();
    g = swapped ? fit.ht() : fit.g();
    ht = swapped ? fit.g() : fit.ht();
    elements = g.columns();
    BySlab patternGram = c.map(Products::gram);
    normal = patternGram.sumWithGains(fit.response(), slabsAsVisited);
    gBlock = Cholesky.of(Products.elementwise(normal, Products.gram(ht)), RIDGE);
    layer = LayerInformation.of(fit, new CascadeFactors(g, ht), patternGram, slabsAsVisited);
    firstLayerUnknown = ht.rows() * elements;
    kept = firstLayerUnknown + layer.own().rows();
  }

  public static boolean isAffordable(int rx, int tx, int elements) {
    return Math.min(rx, tx) * elements <= MAX_KEPT;
  }

  /**
   * The variances of the cascade and, for an ideal layer, of theta.
   *
   * @param c the patterns, as the model sees them
   */
  public static Variances variances(Fit fit, BySlab c, int[] slabsAsVisited) {
    Variances variances =
        new FisherInformation(fit.balanced(), c, slabsAsVisited).invert(fit.layer().theta().size());
    if (fit.model().layer().isGiven()) {
      Arrays.fill(variances.theta(), Double.NaN);
    }
    return variances;
  }

  private Variances invert(int taps) {
    ComplexMatrix own = keptBlock();
    ComplexMatrix reduced = own;
    for (int r = 0; r < g.rows(); r++) {
      StoppedException.throwIfInterrupted();
      reduced = Products.plus(reduced, -1, Products.gram(gBlock.whiten(coupling(r))));
    }
    for (int i = 0; i < kept; i++) {
      reduced.re(i)[i] = Math.max(0, reduced.re(i)[i]) + RIDGE * own.re(i)[i];
    }
    Optional<Cholesky> found = factorise(reduced, own);
    if (found.isEmpty()) {
      return unbounded(taps);
    }
    Cholesky factor = found.get();
    ComplexMatrix root = factor.inverseFactor();
    double[] keptVariances = root.columnEnergies();
    double[] theta = new double[taps];
    for (int n = 0; n < taps && firstLayerUnknown + n < kept; n++) {
      int i = firstLayerUnknown + n;
      theta[n] = bounded(keptVariances[i], own.re(i)[i]);
    }
    return new Variances(cascadeVariances(factor, root), theta);
  }

  /**
   * Where the data determines nothing, the elimination leaves only rounding errors, which are a
   * fraction of the information before it and may be negative.
   */
  private Optional<Cholesky> factorise(ComplexMatrix reduced, ComplexMatrix own) {
    Optional<Cholesky> factor = Cholesky.ifSemidefinite(reduced);
    for (double ridge = 10 * RIDGE; factor.isEmpty() && ridge < 2 * LARGEST_RIDGE; ridge *= 10) {
      for (int i = 0; i < kept; i++) {
        reduced.re(i)[i] += ridge * own.re(i)[i];
      }
      factor = Cholesky.ifSemidefinite(reduced);
    }
    return factor;
  }

  private Variances unbounded(int taps) {
    Variances all = new Variances(new double[g.rows() * ht.rows()][elements], new double[taps]);
    IntStream.range(0, elements).forEach(all::markUndetermined);
    Arrays.fill(all.theta(), Double.POSITIVE_INFINITY);
    return all;
  }

  /**
   * The error of a cascade entry is H dG + G dH. The error dG has one part that is independent of
   * the kept unknowns, and one that is a linear function of their errors.
   */
  private double[][] cascadeVariances(Cholesky factor, ComplexMatrix root) {
    double[] ownOfG = gBlock.inverseFactor().columnEnergies();
    double[][] variances = new double[g.rows() * ht.rows()][elements];
    for (int r = 0; r < g.rows(); r++) {
      StoppedException.throwIfInterrupted();
      ComplexMatrix following = factor.whiten(gBlock.solve(coupling(r)).adjoint());
      for (int t = 0; t < ht.rows(); t++) {
        double[] row = variances[swapped ? r * ht.rows() + t : t * g.rows() + r];
        for (int k = 0; k < kept; k++) {
          addPowers(row, r, t, root, following, k);
        }
        for (int m = 0; m < elements; m++) {
          row[m] = bounded(row[m] + ht.get(t, m).power() * ownOfG[m], normal.re(m)[m]);
        }
      }
    }
    return variances;
  }

  /** Adds |conj(G) root - conj(H) following|^2 for one kept unknown to each element's variance. */
  private void addPowers(
      double[] variances, int r, int t, ComplexMatrix root, ComplexMatrix following, int k) {
    for (int m = 0; m < elements; m++) {
      double aRe = root.re(k)[t * elements + m];
      double aIm = root.im(k)[t * elements + m];
      double bRe = following.re(k)[m];
      double bIm = following.im(k)[m];
      double re = g.re(r)[m] * aRe + g.im(r)[m] * aIm - ht.re(t)[m] * bRe - ht.im(t)[m] * bIm;
      double im = g.re(r)[m] * aIm - g.im(r)[m] * aRe - ht.re(t)[m] * bIm + ht.im(t)[m] * bRe;
      variances[m] += re * re + im * im;
    }
  }

  private static double bounded(double variance, double information) {
    return information > 0 && variance * information < UNDETERMINED
        ? variance
        : Double.POSITIVE_INFINITY;
  }

  /** The information among the kept unknowns. */
  private ComplexMatrix keptBlock() {
    ComplexMatrix block = new ComplexMatrix(kept, kept);
    ComplexMatrix hBlock = Products.elementwise(normal, Products.gram(g));
    List<ComplexMatrix> withH = layer.withH();
    for (int i = 0; i < firstLayerUnknown; i++) {
      int t = i / elements;
      int m = i % elements;
      for (int other = 0; other < elements; other++) {
        block.set(i, t * elements + other, hBlock.get(m, other));
      }
      // Pins the split of scale between G and H, on which no entry of the cascade depends.
      for (int other = 0; other < ht.rows(); other++) {
        Complex pin = ht.get(t, m).times(ht.get(other, m).conjugate());
        block.add(i, other * elements + m, pin.times(normal.re(m)[m]));
      }
      for (int j = 0; j < withH.size(); j++) {
        block.set(i, firstLayerUnknown + j, withH.get(j).get(t, m));
        block.set(firstLayerUnknown + j, i, withH.get(j).get(t, m).conjugate());
      }
    }
    for (int i = 0; i < withH.size(); i++) {
      for (int j = 0; j < withH.size(); j++) {
        block.set(firstLayerUnknown + i, firstLayerUnknown + j, layer.own().get(i, j));
      }
    }
    return block;
  }

  /** The information between one row of G and the kept unknowns. */
  private ComplexMatrix coupling(int r) {
    ComplexMatrix coupling = new ComplexMatrix(elements, kept);
    for (int m = 0; m < elements; m++) {
      for (int t = 0; t < ht.rows(); t++) {
        Complex h = ht.get(t, m).conjugate();
        for (int other = 0; other < elements; other++) {
          coupling.set(
              m, t * elements + other, normal.get(m, other).times(h).times(g.get(r, other)));
        }
      }
      for (int j = firstLayerUnknown; j < kept; j++) {
        coupling.set(m, j, layer.withG().get(j - firstLayerUnknown).get(r, m));
      }
    }
    return coupling;
  }
}
