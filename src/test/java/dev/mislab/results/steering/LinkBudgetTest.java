package dev.mislab.results.steering;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;
import java.util.SplittableRandom;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.CommonOps_ZDRM;
import org.junit.jupiter.api.Test;

class LinkBudgetTest {
  @Test
  void capacityAgreesWithTheDeterminantOfEjml() {
    SplittableRandom random = new SplittableRandom(1);
    ComplexMatrix channel = ComplexMatrix.of(8, 4, (r, t) -> Complex.gaussian(random));
    double expected = Math.log(determinant(Products.gram(channel))) / Math.log(2);
    assertThat(
            new LinkBudget(8, 4, 0.25).measured(List.of(asRow(channel), asRow(channel))).capacity())
        .isCloseTo(expected, within(1e-10));
  }

  @Test
  void noiseThatMakesTheDeterminantNegativeLeavesTheCapacityOfTheStrongMode() {
    // The weak mode is all noise, and has opposite signs in the two snapshots.
    ComplexMatrix first = diagonal(3, 2);
    ComplexMatrix second = diagonal(3, -2);
    assertThat(determinant(Products.times(first.adjoint(), second))).isNegative();
    assertThat(new LinkBudget(2, 2, 0.5).measured(List.of(asRow(first), asRow(second))).capacity())
        .isCloseTo(Math.log(1 + 3 * 3) / Math.log(2), within(1e-12));
  }

  private static ComplexMatrix asRow(ComplexMatrix channel) {
    int rx = channel.rows();
    return ComplexMatrix.of(1, rx * channel.columns(), (row, p) -> channel.get(p % rx, p / rx));
  }

  private static ComplexMatrix diagonal(double... entries) {
    return ComplexMatrix.of(2, 2, (i, j) -> new Complex(i == j ? entries[i] : 0, 0));
  }

  /** Of I + gram. */
  private static double determinant(ComplexMatrix gram) {
    ZMatrixRMaj a = new ZMatrixRMaj(gram.rows(), gram.rows());
    for (int i = 0; i < gram.rows(); i++) {
      for (int j = 0; j < gram.rows(); j++) {
        a.set(i, j, gram.re(i)[j] + (i == j ? 1 : 0), gram.im(i)[j]);
      }
    }
    return CommonOps_ZDRM.det(a).real;
  }
}
