package dev.mislab.math;

/**
 * The loops that all matrix products come down to. Each is kept small, with one store and one index
 * for all arrays, because that is what the JIT turns into vector instructions.
 */
final class RowKernels {
  private RowKernels() {}

  /**
   * Adds to the first {@code length} entries of a row of {@code out} the rows of {@code source}
   * from {@code first} up to {@code end}, each times its weight.
   */
  static void addRows(
      ComplexMatrix out,
      int row,
      int length,
      double[] weightRe,
      double[] weightIm,
      ComplexMatrix source,
      int first,
      int end) {
    double[] outRe = out.re(row);
    double[] outIm = out.im(row);
    for (int k = first; k < end; k += 2) {
      // An odd last row is paired with itself at zero weight.
      int next = Math.min(k + 1, end - 1);
      double nextRe = next == k ? 0 : weightRe[next];
      double nextIm = next == k ? 0 : weightIm[next];
      double[] aRe = source.re(k);
      double[] aIm = source.im(k);
      double[] bRe = source.re(next);
      double[] bIm = source.im(next);
      addFour(outRe, length, weightRe[k], aRe, -weightIm[k], aIm, nextRe, bRe, -nextIm, bIm);
      addFour(outIm, length, weightRe[k], aIm, weightIm[k], aRe, nextRe, bIm, nextIm, bRe);
    }
  }

  /** The same for real rows and weights. */
  static void addRealRows(double[] out, double[] weights, double[][] source, int first, int end) {
    int k = first;
    for (; k + 4 <= end; k += 4) {
      addFour(
          out,
          out.length,
          weights[k],
          source[k],
          weights[k + 1],
          source[k + 1],
          weights[k + 2],
          source[k + 2],
          weights[k + 3],
          source[k + 3]);
    }
    for (; k < end; k++) {
      addScaled(out, weights[k], source[k]);
    }
  }

  static void addScaled(double[] out, double factor, double[] source) {
    for (int i = 0; i < out.length; i++) {
      out[i] += factor * source[i];
    }
  }

  private static void addFour(
      double[] out,
      int length,
      double a,
      double[] w,
      double b,
      double[] x,
      double c,
      double[] y,
      double d,
      double[] z) {
    for (int i = 0; i < length; i++) {
      out[i] += (a * w[i] + b * x[i]) + (c * y[i] + d * z[i]);
    }
  }
}
