package dev.mislab.model.signal;

import org.apache.commons.math3.transform.DftNormalization;
import org.apache.commons.math3.transform.FastFourierTransformer;
import org.apache.commons.math3.transform.TransformType;

/** Transforms in place, of a length that is a power of two. The inverse divides by the length. */
final class Fourier {
  private Fourier() {}

  static void forward(double[] re, double[] im) {
    FastFourierTransformer.transformInPlace(
        new double[][] {re, im}, DftNormalization.STANDARD, TransformType.FORWARD);
  }

  static void inverse(double[] re, double[] im) {
    FastFourierTransformer.transformInPlace(
        new double[][] {re, im}, DftNormalization.STANDARD, TransformType.INVERSE);
  }

  static int lengthFor(int values) {
    return Integer.highestOneBit(2 * values - 1);
  }
}
