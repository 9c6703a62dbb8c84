package dev.mislab.testing;

import dev.mislab.math.ComplexMatrix;
import org.ejml.data.ZMatrixRMaj;

/** Hands our matrices to EJML, which tests use as a solver that shares no code with ours. */
public final class Ejml {
  private Ejml() {}

  public static ZMatrixRMaj dense(ComplexMatrix a) {
    ZMatrixRMaj dense = new ZMatrixRMaj(a.rows(), a.columns());
    for (int i = 0; i < a.rows(); i++) {
      for (int j = 0; j < a.columns(); j++) {
        dense.set(i, j, a.re(i)[j], a.im(i)[j]);
      }
    }
    return dense;
  }
}
