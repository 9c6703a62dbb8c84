package dev.mislab.sim.scene;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;

/** Sums the paths through the MS1 elements, into a row whose entry t * rx + r is Y[r, t]. */
final class SurfacePath {
  /** One row an element. */
  private final ComplexMatrix paths;

  SurfacePath(ComplexMatrix cascade) {
    paths = cascade.transpose();
  }

  /** One row for each of MS1's responses, with MS2 taken away. */
  ComplexMatrix uncovered(Complex[][] ms1) {
    ComplexMatrix sums = new ComplexMatrix(ms1.length, paths.columns());
    for (int s = 0; s < ms1.length; s++) {
      for (int m = 0; m < paths.rows(); m++) {
        add(m, ms1[s][m], sums.re(s), sums.im(s));
      }
    }
    return sums;
  }

  /** The rows of {@link #uncovered}, with MS2 put back where it departs from 1. */
  ComplexMatrix covered(ComplexMatrix uncovered, Complex[][] ms1, Complex[] departure) {
    ComplexMatrix sums = uncovered.copy();
    for (int m = 0; m < departure.length; m++) {
      if (departure[m].power() > 0) {
        for (int s = 0; s < ms1.length; s++) {
          add(m, ms1[s][m].times(departure[m]), sums.re(s), sums.im(s));
        }
      }
    }
    return sums;
  }

  private void add(int element, Complex weight, double[] sumRe, double[] sumIm) {
    double[] re = paths.re(element);
    double[] im = paths.im(element);
    for (int k = 0; k < re.length; k++) {
      sumRe[k] += weight.re() * re[k] - weight.im() * im[k];
      sumIm[k] += weight.re() * im[k] + weight.im() * re[k];
    }
  }
}
