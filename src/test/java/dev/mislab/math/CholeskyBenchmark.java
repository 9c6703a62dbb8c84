package dev.mislab.math;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Text;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.ejml.data.ZMatrixRMaj;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Times the factorisation and the substitutions of {@link Cholesky} beside EJML's. */
@Tag("slow")
class CholeskyBenchmark {
  private static final int ROUNDS = 9;
  private static final long ROUND_NANOS = 30_000_000;

  @ParameterizedTest
  @CsvSource({"64, 4", "64, 8", "64, 16", "64, 49", "64, 308", "256, 8", "256, 16", "256, 169"})
  void solving(int size, int rightHandSides) {
    ComplexMatrix a = Products.gram(gaussian(2 * size, size));
    ComplexMatrix b = gaussian(size, rightHandSides);
    Cholesky factor = Cholesky.of(a);
    String shape = Text.format("size %d, %d right-hand sides", size, rightHandSides);
    compare("solve, " + shape, () -> factor.solveByRows(b), () -> factor.byColumns(b, true));
    compare("whiten, " + shape, () -> factor.forwardByRows(b), () -> factor.byColumns(b, false));
  }

  @ParameterizedTest
  @CsvSource({"64", "308"})
  void inverting(int size) {
    ComplexMatrix a = Products.gram(gaussian(2 * size, size));
    ComplexMatrix identity =
        ComplexMatrix.of(size, size, (i, j) -> i == j ? Complex.ONE : Complex.ZERO);
    Cholesky factor = Cholesky.of(a);
    compare(
        "inverse factor, size " + size,
        factor::inverseFactor,
        () -> factor.byColumns(identity, false));
  }

  @ParameterizedTest
  @CsvSource({"32", "64", "256", "1024"})
  void factorising(int size) {
    ComplexMatrix a = Products.gram(gaussian(2 * size, size));
    ZMatrixRMaj dense = new ZMatrixRMaj(size, size);
    for (int i = 0; i < size * size; i++) {
      dense.set(i / size, i % size, a.re(i / size)[i % size], a.im(i / size)[i % size]);
    }
    compare(
        "factorise, size " + size,
        () -> lastRow(dense, Cholesky::decomposeByRows),
        () -> lastRow(dense, Cholesky::decomposeByEjml));
  }

  private static ComplexMatrix lastRow(ZMatrixRMaj a, Predicate<ZMatrixRMaj> decompose) {
    ZMatrixRMaj work = a.copy();
    assertThat(decompose.test(work)).isTrue();
    int last = a.numRows - 1;
    return ComplexMatrix.of(
        1, a.numCols, (i, j) -> new Complex(work.getReal(last, j), work.getImag(last, j)));
  }

  private static ComplexMatrix gaussian(int rows, int columns) {
    SplittableRandom random = new SplittableRandom(rows);
    return ComplexMatrix.of(rows, columns, (i, j) -> Complex.gaussian(random));
  }

  private static void compare(
      String what, Supplier<ComplexMatrix> ours, Supplier<ComplexMatrix> ejml) {
    assertThat(ours.get().distanceSquared(ejml.get())).isLessThan(1e-18 * ejml.get().energy());
    double[] ratios = new double[ROUNDS];
    Arrays.setAll(ratios, round -> nanosPerCall(ejml) / nanosPerCall(ours));
    Arrays.sort(ratios);
    System.out.println(Text.format("%s: EJML takes %.2f times as long", what, ratios[ROUNDS / 2]));
  }

  /** Processor time of this thread, which other load on the machine does not lengthen. */
  private static double nanosPerCall(Supplier<ComplexMatrix> work) {
    long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    long spent = 0;
    int calls = 0;
    while (spent < ROUND_NANOS) {
      calls += Integer.signum(work.get().rows());
      spent = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start;
    }
    return (double) spent / calls;
  }
}
