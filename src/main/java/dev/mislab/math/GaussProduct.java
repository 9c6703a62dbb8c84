package dev.mislab.math;

/**
 * A complex matrix product from three real ones instead of four, by Gauss's identity: with k = Ar
 * (Br + Bi), the real part is k - (Ar + Ai) Bi, and the imaginary part k + (Ai - Ar) Br.
 */
final class GaussProduct {
  /** With a smaller side than this, forming the sums costs what the fourth product would. */
  private static final int SMALLEST_SIDE = 24;

  /** So many real entries of the right-hand factor stay in the second-level cache. */
  private static final int CACHED_ENTRIES = 16_384;

  private GaussProduct() {}

  static boolean pays(ComplexMatrix a, ComplexMatrix b) {
    return Math.min(Math.min(a.rows(), b.rows()), b.columns()) >= SMALLEST_SIDE;
  }

  static ComplexMatrix of(ComplexMatrix a, ComplexMatrix b) {
    ComplexMatrix product = new ComplexMatrix(a.rows(), b.columns());
    double[][] re = product.realRows();
    double[][] im = product.imaginaryRows();
    addProduct(re, a.realRows(), mix(b, 1, 1));
    for (int row = 0; row < re.length; row++) {
      System.arraycopy(re[row], 0, im[row], 0, b.columns());
    }
    addProduct(re, mix(a, -1, -1), b.imaginaryRows());
    addProduct(im, mix(a, -1, 1), b.realRows());
    return product;
  }

  private static double[][] mix(ComplexMatrix a, double ofReal, double ofImaginary) {
    double[][] mixed = new double[a.rows()][];
    for (int row = 0; row < mixed.length; row++) {
      double[] re = a.re(row);
      double[] im = a.im(row);
      double[] out = new double[re.length];
      for (int i = 0; i < out.length; i++) {
        out[i] = ofReal * re[i] + ofImaginary * im[i];
      }
      mixed[row] = out;
    }
    return mixed;
  }

  private static void addProduct(double[][] product, double[][] a, double[][] b) {
    int block = 4 * Math.max(1, CACHED_ENTRIES / 4 / b[0].length);
    for (int first = 0; first < b.length; first += block) {
      for (int row = 0; row < a.length; row++) {
        RowKernels.addRealRows(product[row], a[row], b, first, Math.min(b.length, first + block));
      }
    }
  }
}
