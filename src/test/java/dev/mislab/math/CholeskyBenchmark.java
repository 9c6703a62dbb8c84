package dev.mislab.math;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Text;
import dev.mislab.testing.Ejml;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.ejml.data.ZMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_ZDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Times a factorisation and solution by {@link Cholesky} beside EJML's. */
@Tag("slow")
class CholeskyBenchmark {
  private static final int ROUNDS = 9;
  private static final long ROUND_NANOS = 30_000_000;

  @ParameterizedTest
  @CsvSource({"64, 4", "64, 49", "256, 8", "256, 169", "1024, 2"})
  void solving(int size, int rightHandSides) {
    ComplexMatrix a = Products.gram(gaussian(2 * size, size));
    ComplexMatrix b = gaussian(size, rightHandSides);
    ZMatrixRMaj denseA = Ejml.dense(a);
    ZMatrixRMaj denseB = Ejml.dense(b);
    ZMatrixRMaj x = denseB.createLike();
    Runnable ejml =
        () -> {
          LinearSolverDense<ZMatrixRMaj> solver = LinearSolverFactory_ZDRM.chol(size);
          solver.setA(denseA.copy());
          solver.solve(denseB, x);
        };
    double[] ratios = new double[ROUNDS];
    Arrays.setAll(
        ratios, round -> nanosPerCall(ejml) / nanosPerCall(() -> Cholesky.of(a).solve(b)));
    Arrays.sort(ratios);
    ComplexMatrix theirs =
        ComplexMatrix.of(
            size, rightHandSides, (i, j) -> new Complex(x.getReal(i, j), x.getImag(i, j)));
    assertThat(Cholesky.of(a).solve(b).distanceSquared(theirs)).isLessThan(1e-18 * theirs.energy());
    System.out.println(
        Text.format(
            "size %d, %d right-hand sides: EJML takes %.2f times as long",
            size, rightHandSides, ratios[ROUNDS / 2]));
  }

  private static ComplexMatrix gaussian(int rows, int columns) {
    SplittableRandom random = new SplittableRandom(rows);
    return ComplexMatrix.of(rows, columns, (i, j) -> Complex.gaussian(random));
  }

  /** Processor time of this thread, which other load on the machine does not lengthen. */
  private static double nanosPerCall(Runnable work) {
    long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    long spent = 0;
    int calls = 0;
    for (; spent < ROUND_NANOS; calls++) {
      work.run();
      spent = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start;
    }
    return (double) spent / calls;
  }
}
