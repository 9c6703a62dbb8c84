package dev.mislab.estimate.joint;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;
import java.util.stream.Stream;

/**
 * J^H J, summed batch by batch. All rows of G share one block, as do all rows of H^T, so the
 * Jacobian itself is never formed.
 */
final class NormalMatrix {
  private final int rx;
  private final int tx;
  private final int elements;
  private final ComplexMatrix gBlock;
  private final ComplexMatrix hBlock;

  /** Entry (t M + m, r M + k) lies between G[r, m] and H[k, t]. */
  private final ComplexMatrix crossBlock;

  /** The rows and columns of the factors' unknowns. */
  private final ComplexMatrix rest;

  NormalMatrix(SurfaceModel model) {
    rx = model.g().rows();
    tx = model.ht().rows();
    elements = model.g().columns();
    gBlock = new ComplexMatrix(elements, elements);
    hBlock = new ComplexMatrix(elements, elements);
    crossBlock = new ComplexMatrix(tx * elements, rx * elements);
    rest = new ComplexMatrix(model.unknowns(), model.unknowns());
  }

  void add(Jacobian jacobian) {
    List<ComplexMatrix> byG = jacobian.byG().stream().map(ComplexMatrix::transpose).toList();
    List<ComplexMatrix> byH = jacobian.byH().stream().map(ComplexMatrix::transpose).toList();
    List<ComplexMatrix> adjointsOfG = byG.stream().map(ComplexMatrix::adjoint).toList();
    List<ComplexMatrix> adjointsOfH = byH.stream().map(ComplexMatrix::adjoint).toList();
    for (int t = 0; t < tx; t++) {
      Products.addProduct(gBlock, adjointsOfG.get(t), byG.get(t));
    }
    for (int r = 0; r < rx; r++) {
      Products.addProduct(hBlock, adjointsOfH.get(r), byH.get(r));
    }
    Products.addProduct(crossBlock, sideBySide(byG).adjoint(), sideBySide(byH));
    if (jacobian.unknowns().length > 0) {
      addFactors(jacobian, adjointsOfG, adjointsOfH);
    }
  }

  /** The whole Hermitian matrix. */
  ComplexMatrix matrix() {
    ComplexMatrix matrix = rest.copy();
    for (int m = 0; m < elements; m++) {
      for (int k = 0; k < elements; k++) {
        for (int row = 0; row < rx + tx; row++) {
          matrix.set(
              row * elements + m, row * elements + k, (row < rx ? gBlock : hBlock).get(m, k));
        }
        for (int p = 0; p < rx * tx; p++) {
          int r = p % rx;
          int t = p / rx;
          Complex entry = crossBlock.get(t * elements + m, r * elements + k);
          matrix.set(r * elements + m, (rx + t) * elements + k, entry);
          matrix.set((rx + t) * elements + k, r * elements + m, entry.conjugate());
        }
      }
    }
    return matrix;
  }

  private void addFactors(
      Jacobian jacobian, List<ComplexMatrix> adjointsOfG, List<ComplexMatrix> adjointsOfH) {
    int[] unknowns = jacobian.unknowns();
    List<ComplexMatrix> columns = jacobian.columns();
    ComplexMatrix own = new ComplexMatrix(unknowns.length, unknowns.length);
    List<ComplexMatrix> withChannels =
        Stream.generate(() -> new ComplexMatrix(elements, unknowns.length)).limit(rx + tx).toList();
    for (int p = 0; p < rx * tx; p++) {
      int pair = p;
      ComplexMatrix ofPair =
          ComplexMatrix.of(
              columns.get(0).columns(), unknowns.length, (i, k) -> columns.get(k).get(pair, i));
      own = Products.plus(own, 1, Products.gram(ofPair));
      Products.addProduct(withChannels.get(p % rx), adjointsOfG.get(p / rx), ofPair);
      Products.addProduct(withChannels.get(rx + p / rx), adjointsOfH.get(p % rx), ofPair);
    }
    for (int k = 0; k < unknowns.length; k++) {
      for (int i = 0; i < unknowns.length; i++) {
        rest.add(unknowns[i], unknowns[k], own.get(i, k));
      }
      for (int i = 0; i < (rx + tx) * elements; i++) {
        Complex entry = withChannels.get(i / elements).get(i % elements, k);
        rest.add(i, unknowns[k], entry);
        rest.add(unknowns[k], i, entry.conjugate());
      }
    }
  }

  private ComplexMatrix sideBySide(List<ComplexMatrix> parts) {
    ComplexMatrix joined = new ComplexMatrix(parts.get(0).rows(), parts.size() * elements);
    for (int part = 0; part < parts.size(); part++) {
      for (int i = 0; i < joined.rows(); i++) {
        System.arraycopy(parts.get(part).re(i), 0, joined.re(i), part * elements, elements);
        System.arraycopy(parts.get(part).im(i), 0, joined.im(i), part * elements, elements);
      }
    }
    return joined;
  }
}
