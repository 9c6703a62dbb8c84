package dev.mislab.estimate.model;

import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Y contracted with conj(C): all that least squares needs of the data. The conjugates here and in
 * its users are those of the normal equations, A^H A x = A^H y.
 *
 * @param z one row an element; column u P + p is antenna pair p of slab u
 * @param patternGram C^H C
 * @param slabs the slabs that count
 * @param energy of Y in those slabs
 */
public record SufficientStatistics(
    ComplexMatrix z, BySlab patternGram, int pairs, int[] slabs, double energy) {
  /** A column that varies by less than this part of its energy is constant but for rounding. */
  private static final double CONSTANT = 1e-10;

  /** C, with what does not depend on Y. */
  record Patterns(BySlab c, BySlab adjoint, BySlab gram) {
    static Patterns of(BySlab c) {
      return new Patterns(c, c.map(ComplexMatrix::adjoint), c.map(Products::gram));
    }
  }

  static SufficientStatistics of(
      ComplexMatrix snapshots, Patterns patterns, int pairs, int[] slabs) {
    return new SufficientStatistics(
        patterns.adjoint().timesBlocks(snapshots),
        patterns.gram(),
        pairs,
        slabs,
        energy(snapshots, pairs, slabs));
  }

  static double energy(ComplexMatrix snapshots, int pairs, int[] slabs) {
    return Arrays.stream(pairEnergies(snapshots, pairs, slabs)).sum();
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
    return withExactZeros(bySlot, Products.lessMeanRow(bySlot));
  }

  /**
   * Clears the columns of {@code centred} that hold only the rounding of those of {@code bySlot}.
   */
  static ComplexMatrix withExactZeros(ComplexMatrix bySlot, ComplexMatrix centred) {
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

  /** The elements whose column of {@code c} is all zero. */
  public static int[] silentElements(BySlab c) {
    double[] energies = c.columnEnergies();
    return IntStream.range(0, energies.length).filter(m -> energies[m] == 0).toArray();
  }

  /** The normal matrix of the cascade, given the slabs x M response. */
  public ComplexMatrix cascadeNormal(ComplexMatrix response) {
    return patternGram.sumWithGains(response, slabs);
  }

  /** The P x M right-hand side of the cascade: z summed over slabs with conj(response). */
  public ComplexMatrix cascadeTarget(ComplexMatrix response) {
    ComplexMatrix byElement = response.transpose();
    ComplexMatrix sums = new ComplexMatrix(z.rows(), pairs);
    for (int m = 0; m < z.rows(); m++) {
      double[] zRe = z.re(m);
      double[] zIm = z.im(m);
      double[] dRe = byElement.re(m);
      double[] dIm = byElement.im(m);
      double[] re = sums.re(m);
      double[] im = sums.im(m);
      // The pairs are innermost, so that z is read in the order in which it lies in memory.
      for (int u : slabs) {
        double gainRe = dRe[u];
        double gainIm = dIm[u];
        for (int p = 0, i = u * pairs; p < re.length; p++, i++) {
          re[p] += gainRe * zRe[i] + gainIm * zIm[i];
          im[p] += gainRe * zIm[i] - gainIm * zRe[i];
        }
      }
    }
    return sums.transpose();
  }

  /** The slabs x M right-hand side of the response: z summed over pairs with conj(cascade). */
  ComplexMatrix responseTarget(ComplexMatrix cascade) {
    ComplexMatrix byElement = cascade.transpose();
    ComplexMatrix sums = new ComplexMatrix(z.columns() / pairs, z.rows());
    for (int m = 0; m < z.rows(); m++) {
      double[] zRe = z.re(m);
      double[] zIm = z.im(m);
      double[] kRe = byElement.re(m);
      double[] kIm = byElement.im(m);
      for (int u = 0; u < sums.rows(); u++) {
        double re = 0;
        double im = 0;
        for (int p = 0, i = u * pairs; p < pairs; p++, i++) {
          re += kRe[p] * zRe[i] + kIm[p] * zIm[i];
          im += kRe[p] * zIm[i] - kIm[p] * zRe[i];
        }
        sums.re(u)[m] = re;
        sums.im(u)[m] = im;
      }
    }
    return sums;
  }
}
