package dev.mislab.math;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class ProductsTest {
  @Property(tries = 40, seed = "1")
  void timesIsTheSumOfProducts(
      @ForAll @IntRange(min = 1, max = 7) int rows,
      @ForAll @IntRange(min = 1, max = 12) int inner,
      @ForAll @IntRange(min = 1, max = 5000) int columns) {
    ComplexMatrix a = random(rows, inner, 1);
    ComplexMatrix b = random(inner, columns, 2);
    assertClose(Products.times(a, b), plainProduct(a, b));
  }

  @Property(tries = 15, seed = "3")
  void soItIsWhenAllSidesAreLong(
      @ForAll @IntRange(min = 24, max = 30) int rows,
      @ForAll @IntRange(min = 24, max = 45) int inner,
      @ForAll @IntRange(min = 24, max = 900) int columns) {
    ComplexMatrix a = random(rows, inner, 1);
    ComplexMatrix b = random(inner, columns, 2);
    assertClose(Products.times(a, b), plainProduct(a, b));
  }

  @Property(tries = 40, seed = "2")
  void gramIsTheAdjointTimesTheMatrix(
      @ForAll @IntRange(min = 1, max = 9) int rows,
      @ForAll @IntRange(min = 1, max = 40) int columns) {
    ComplexMatrix a = random(rows, columns, 3);
    assertClose(Products.gram(a), plainProduct(a.adjoint(), a));
  }

  @Property(tries = 40, seed = "3")
  void choleskySolvesAtAnyScale(
      @ForAll @IntRange(min = 1, max = 30) int size,
      @ForAll @IntRange(min = -20, max = 20) int exponent) {
    ComplexMatrix plain = random(2 * size + 3, size, 4);
    ComplexMatrix a =
        Products.gram(
            ComplexMatrix.of(
                plain.rows(), size, (i, j) -> plain.get(i, j).times(Math.pow(10, exponent))));
    ComplexMatrix x = random(size, 3, 5);
    Cholesky factor = Cholesky.of(a);
    assertClose(factor.solve(plainProduct(a, x)), x);
    assertClose(plainProduct(Products.gram(factor.inverseFactor()), plainProduct(a, x)), x);
  }

  @Test
  void choleskyOfALargeMatrixSolvesItOrRefusesIt() {
    ComplexMatrix a = Products.gram(random(200, 139, 4));
    ComplexMatrix x = random(139, 2, 5);
    assertClose(Cholesky.of(a).solve(plainProduct(a, x)), x);
    a.re(70)[70] /= 100;
    assertThat(Cholesky.ifSemidefinite(a)).isEmpty();
  }

  @Test
  void choleskyOfASingularMatrixStillSolvesWhatCanBeSolved() {
    ComplexMatrix wide = random(3, 6, 6);
    for (int row = 0; row < 3; row++) {
      wide.set(row, 2, Complex.ZERO);
    }
    ComplexMatrix a = Products.gram(wide);
    ComplexMatrix b = plainProduct(a, random(6, 1, 7));
    ComplexMatrix x = Cholesky.of(a).solve(b);
    assertClose(plainProduct(a, x), b);
    assertThat(x.get(2, 0).power()).isZero();
  }

  @Test
  void choleskyAgreesForFewAndManyRightHandSides() {
    ComplexMatrix wide = random(20, 9, 8);
    for (int row = 0; row < wide.rows(); row++) {
      wide.set(row, 2, Complex.ZERO);
    }
    ComplexMatrix a = Products.gram(wide);
    Cholesky factor = Cholesky.of(a);
    for (int columns : new int[] {1, 15, 16, 40}) {
      ComplexMatrix b = plainProduct(a, random(9, columns, columns));
      assertClose(plainProduct(a, factor.solve(b)), b);
      assertClose(factor.whiten(b), plainProduct(factor.inverseFactor(), b));
    }
  }

  @Test
  void choleskyRefusesAnIndefiniteMatrix() {
    double[][] diagonalsAndCorners = {
      {1, 1, 2}, {1, 1, 1.0001}, {1, -1, 0}, {1, 0, 0.5}, {-1, -1, 0}
    };
    for (double[] entries : diagonalsAndCorners) {
      ComplexMatrix a = ComplexMatrix.of(2, 2, (i, j) -> new Complex(entries[i == j ? i : 2], 0));
      assertThatThrownBy(() -> Cholesky.of(a)).isInstanceOf(ArithmeticException.class);
    }
  }

  @Test
  void refusesShapesThatDoNotMatch() {
    assertThatThrownBy(() -> Products.times(random(2, 3, 1), random(2, 3, 1)))
        .isInstanceOf(IllegalArgumentException.class);
  }

  private static void assertClose(ComplexMatrix actual, ComplexMatrix expected) {
    assertThat(actual.distanceSquared(expected) / expected.energy()).isLessThan(1e-18);
  }

  private static ComplexMatrix plainProduct(ComplexMatrix a, ComplexMatrix b) {
    ComplexMatrix product = new ComplexMatrix(a.rows(), b.columns());
    for (int i = 0; i < a.rows(); i++) {
      for (int k = 0; k < b.rows(); k++) {
        for (int j = 0; j < b.columns(); j++) {
          product.add(i, j, a.get(i, k).times(b.get(k, j)));
        }
      }
    }
    return product;
  }

  private static ComplexMatrix random(int rows, int columns, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    return ComplexMatrix.of(rows, columns, (i, j) -> Complex.gaussian(random));
  }
}
