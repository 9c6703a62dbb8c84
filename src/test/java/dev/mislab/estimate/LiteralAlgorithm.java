package dev.mislab.estimate;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import dev.mislab.testing.Ejml;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import org.ejml.dense.row.NormOps_ZDRM;
import org.ejml.dense.row.factory.LinearSolverFactory_ZDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;

/**
 * Algorithm 1 as the paper prints it: explicit unfoldings and Khatri-Rao matrices, least squares
 * against them by QR, and a reconstructed tensor. It shares no arithmetic with the product.
 */
public final class LiteralAlgorithm {
  private final ZMatrixRMaj c;

  /** The transposed unfoldings along G, H and D. */
  private final ZMatrixRMaj alongG;

  private final ZMatrixRMaj alongH;
  private final ZMatrixRMaj alongD;
  private ZMatrixRMaj g;
  private ZMatrixRMaj ht;
  private ZMatrixRMaj d;

  public LiteralAlgorithm(Measurement measurement, ComplexMatrix startHt, ComplexMatrix startD) {
    Tensor y = measurement.y();
    int snapshots = y.slots() * y.positions();
    alongG = new ZMatrixRMaj(snapshots * y.tx(), y.rx());
    alongH = new ZMatrixRMaj(snapshots * y.rx(), y.tx());
    alongD = new ZMatrixRMaj(y.slots() * y.tx() * y.rx(), y.positions());
    for (int i = 0; i < snapshots; i++) {
      int s = i % y.slots();
      int u = i / y.slots();
      for (int t = 0; t < y.tx(); t++) {
        for (int r = 0; r < y.rx(); r++) {
          Complex value = y.get(r, t, s, u);
          alongG.set(i * y.tx() + t, r, value.re(), value.im());
          alongH.set(i * y.rx() + r, t, value.re(), value.im());
          alongD.set((s * y.tx() + t) * y.rx() + r, u, value.re(), value.im());
        }
      }
    }
    c = Ejml.dense(measurement.patterns().at(0));
    ht = Ejml.dense(startHt);
    d = Ejml.dense(startD);
  }

  /** One iteration, which returns the squared reconstruction error. */
  public double iterate() {
    g = leastSquares(khatriRao(khatriRao(d, c), ht), alongG);
    ht = leastSquares(khatriRao(khatriRao(d, c), g), alongH);
    ZMatrixRMaj others = khatriRao(khatriRao(c, ht), g);
    d = leastSquares(others, alongD);
    ZMatrixRMaj miss = new ZMatrixRMaj(alongD.numRows, alongD.numCols);
    CommonOps_ZDRM.mult(others, CommonOps_ZDRM.transpose(d, null), miss);
    CommonOps_ZDRM.subtract(alongD, miss, miss);
    return Math.pow(NormOps_ZDRM.normF(miss), 2);
  }

  public ComplexMatrix g() {
    return fromEjml(g);
  }

  public ComplexMatrix ht() {
    return fromEjml(ht);
  }

  public ComplexMatrix d() {
    return fromEjml(d);
  }

  private static ZMatrixRMaj leastSquares(ZMatrixRMaj a, ZMatrixRMaj b) {
    LinearSolverDense<ZMatrixRMaj> solver = LinearSolverFactory_ZDRM.qr(a.numRows, a.numCols);
    if (!solver.setA(a.copy())) {
      throw new AssertionError("the Khatri-Rao matrix is rank deficient");
    }
    ZMatrixRMaj x = new ZMatrixRMaj(a.numCols, b.numCols);
    solver.solve(b.copy(), x);
    return CommonOps_ZDRM.transpose(x, null);
  }

  private static ZMatrixRMaj khatriRao(ZMatrixRMaj a, ZMatrixRMaj b) {
    ZMatrixRMaj product = new ZMatrixRMaj(a.numRows * b.numRows, a.numCols);
    for (int row = 0; row < product.numRows; row++) {
      int i = row / b.numRows;
      int j = row % b.numRows;
      for (int m = 0; m < a.numCols; m++) {
        product.set(
            row,
            m,
            a.getReal(i, m) * b.getReal(j, m) - a.getImag(i, m) * b.getImag(j, m),
            a.getReal(i, m) * b.getImag(j, m) + a.getImag(i, m) * b.getReal(j, m));
      }
    }
    return product;
  }

  static ComplexMatrix fromEjml(ZMatrixRMaj a) {
    return ComplexMatrix.of(
        a.numRows, a.numCols, (i, j) -> new Complex(a.getReal(i, j), a.getImag(i, j)));
  }
}
