package dev.mislab.estimate.model;

import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.function.UnaryOperator;

/**
 * Y contracted with conj(C): all that least squares needs of the data. The conjugates here and in
 * its users are those of the normal equations, A^H A x = A^H y.
 *
 * @param z one row an element; column u P + p is antenna pair p of slab u
 * @param patternGram C^H C
 * @param slabs the slabs that count
 * @param switching the energy of each column of C, as a mean over the slabs
 * @param energy of Y in those slabs
 */
public record SufficientStatistics(
    ComplexMatrix z,
    BySlab patternGram,
    int pairs,
    int[] slabs,
    double[] switching,
    double energy) {
  /** A column that varies by less than this part of its energy is constant but for rounding. */
  private static final double CONSTANT = 1e-10;

  /** C, with what does not depend on Y. */
  record Patterns(BySlab c, BySlab adjoint, BySlab gram, double[] switching) {
    static Patterns of(BySlab patterns, boolean leakage, Runnable onStep) {
      BySlab c = leakage ? patterns.map(SufficientStatistics::centred) : patterns;
      UnaryOperator<ComplexMatrix> gram =
          slab -> {
            onStep.run();
            return Products.gram(slab);
          };
      return new Patterns(c, c.map(ComplexMatrix::adjoint), c.map(gram), c.columnEnergies());
    }
  }

  static SufficientStatistics of(
      ComplexMatrix snapshots, Patterns patterns, int pairs, int[] slabs) {
    return new SufficientStatistics(
        patterns.adjoint().timesBlocks(snapshots),
        patterns.gram(),
        pairs,
        slabs,
        patterns.switching(),
        Arrays.stream(pairEnergies(snapshots, pairs, slabs)).sum());
  }

  /** The energy of each antenna pair, summed over the given slabs. */
  static double[] pairEnergies(ComplexMatrix snapshots, int pairs, int[] slabs) {
    double[] columns = snapshots.columnEnergies();
    double[] energies = new double[pairs];
    for (int u : slabs) {
      Arrays.setAll(energies, p -> energies[p] + columns[u * pairs + p]);
    }
    return energies;
  }

  /** A matrix less its mean over the slots. Constant columns become exact zeros. */
  public static ComplexMatrix centred(ComplexMatrix bySlot) {
    ComplexMatrix centred = Products.lessMeanRow(bySlot);
    double[] before = bySlot.columnEnergies();
    double[] after = centred.columnEnergies();
    for (int m = 0; m < before.length; m++) {
      for (int s = 0; after[m] <= CONSTANT * before[m] && s < centred.rows(); s++) {
        centred.re(s)[m] = 0;
        centred.im(s)[m] = 0;
      }
    }
    return centred;
  }

  /** The normal matrix of the cascade, given the slabs x M response. */
  public ComplexMatrix cascadeNormal(ComplexMatrix response) {
    return patternGram.sumWithGains(response, slabs);
  }

  /** The P x M right-hand side of the cascade: z summed over slabs with conj(response). */
  public ComplexMatrix cascadeTarget(ComplexMatrix response) {
    return sumOfSlabs(z, response.transpose(), slabs).transpose();
  }

  /** Sums each row's blocks of pairs over some slabs, with the conjugates of its gains. */
  public static ComplexMatrix sumOfSlabs(ComplexMatrix values, ComplexMatrix gains, int[] slabs) {
    int pairs = values.columns() / gains.columns();
    ComplexMatrix sums = new ComplexMatrix(values.rows(), pairs);
    for (int row = 0; row < values.rows(); row++) {
      double[] zRe = values.re(row);
      double[] zIm = values.im(row);
      double[] re = sums.re(row);
      double[] im = sums.im(row);
      // Two slabs at a time halve the stores. An odd last one is paired with itself at zero gain.
      for (int k = 0; k < slabs.length; k += 2) {
        boolean alone = k + 1 == slabs.length;
        int u = slabs[k];
        int v = alone ? u : slabs[k + 1];
        double uRe = gains.re(row)[u];
        double uIm = gains.im(row)[u];
        double vRe = alone ? 0 : gains.re(row)[v];
        double vIm = alone ? 0 : gains.im(row)[v];
        for (int p = 0, i = u * pairs, j = v * pairs; p < re.length; p++) {
          double a = zRe[i + p];
          double b = zIm[i + p];
          double c = zRe[j + p];
          double d = zIm[j + p];
          re[p] += (uRe * a + uIm * b) + (vRe * c + vIm * d);
          im[p] += (uRe * b - uIm * a) + (vRe * d - vIm * c);
        }
      }
    }
    return sums;
  }

  /** The slabs x M right-hand side of the response: z summed over pairs with conj(cascade). */
  ComplexMatrix responseTarget(ComplexMatrix cascade) {
    ComplexMatrix byElement = cascade.transpose();
    ComplexMatrix sums = new ComplexMatrix(z.rows(), z.columns() / pairs);
    for (int m = 0; m < z.rows(); m++) {
      double[] zRe = z.re(m);
      double[] zIm = z.im(m);
      double[] kRe = byElement.re(m);
      double[] kIm = byElement.im(m);
      // Two slabs at a time share the loads of the cascade.
      for (int u = 0; u < sums.columns(); u += 2) {
        int v = Math.min(u + 1, sums.columns() - 1);
        double uRe = 0;
        double uIm = 0;
        double vRe = 0;
        double vIm = 0;
        for (int p = 0, i = u * pairs, j = v * pairs; p < kRe.length; p++) {
          uRe += kRe[p] * zRe[i + p] + kIm[p] * zIm[i + p];
          uIm += kRe[p] * zIm[i + p] - kIm[p] * zRe[i + p];
          vRe += kRe[p] * zRe[j + p] + kIm[p] * zIm[j + p];
          vIm += kRe[p] * zIm[j + p] - kIm[p] * zRe[j + p];
        }
        sums.re(m)[u] = uRe;
        sums.im(m)[u] = uIm;
        sums.re(m)[v] = vRe;
        sums.im(m)[v] = vIm;
      }
    }
    return sums.transpose();
  }
}
