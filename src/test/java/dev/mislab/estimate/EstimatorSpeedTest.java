package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Text;
import dev.mislab.estimate.model.Method;
import dev.mislab.math.Decibels;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Scanner;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;

/** Prints the speed figures of docs/measurements.md. It asserts results, never times. */
@Tag("slow")
@Timeout(value = 1, unit = TimeUnit.HOURS)
class EstimatorSpeedTest {
  private static final int TENSORS = 3;

  @Test
  void againstTheLiteralAlgorithm() throws RunnerException {
    OptionsBuilder options = new OptionsBuilder();
    options.include(TalsBenchmark.class.getName()).shouldFailOnError(true);
    assertThat(new Runner(options.build()).run()).hasSize(6);
  }

  @ParameterizedTest
  @ValueSource(ints = {32, 64})
  void againstTensorLy(int slots, @TempDir Path folder) throws IOException {
    String python = Programs.python("tensorly");
    for (int seed = 1; seed <= TENSORS; seed++) {
      Trial trial = Trial.paper().slots(slots).draw(seed);
      Path file = folder.resolve(seed + ".npz");
      ArrayFile.write(
          file,
          new NamedArrays()
              .put("Y", trial.measurement().y())
              .put("C", trial.measurement().patterns().at(0)));
      double target =
          TalsBenchmark.SAME_RESIDUAL
              * Decibels.toPowerRatio(trial.quickFit(Method.TALS).residualDb());
      ProcessBuilder script =
          new ProcessBuilder(
              python, "src/test/python/time_tensorly.py", file.toString(), Double.toString(target));
      script.environment().put("OMP_NUM_THREADS", "1");
      script.environment().put("OPENBLAS_NUM_THREADS", "1");
      Programs.Result result = Programs.run(Duration.ofMinutes(10), script);
      assertThat(result.exitCode()).as(result.err()).isZero();
      Scanner figures = new Scanner(result.out());
      double theirMs = Double.parseDouble(figures.next());
      String iterations = figures.next();
      assertThat(Double.parseDouble(figures.next())).isLessThanOrEqualTo(target);
      double ourMs = warmCpuMs(() -> trial.quickFit(Method.TALS));
      System.out.println(
          Text.format(
              "S %d, tensor %d: tals %.1f ms, TensorLy %.0f ms in %s iterations, ratio %.1f",
              slots, seed, ourMs, theirMs, iterations, theirMs / ourMs));
    }
  }

  /** Each size runs in a JVM of its own, cold, with the heap that it is said to need. */
  @ParameterizedTest
  @CsvSource({"8x8, 2x2, 64, 48m", "16x16, 4x4, 256, 512m"})
  void withinAHeap(String ms1, String ms2, String slots, String heap) {
    for (String room : new String[] {"still", "lively", "edges"}) {
      Programs.Result result =
          Programs.run(
              Duration.ofMinutes(10),
              Path.of(System.getProperty("java.home"), "bin", "java").toString(),
              "-Xmx" + heap,
              "-cp",
              System.getProperty("java.class.path"),
              ColdFit.class.getName(),
              ms1,
              ms2,
              slots,
              room);
      assertThat(result.exitCode()).as(result.err()).isZero();
      System.out.print(Text.format("%s in -Xmx%s, %s: %s", ms1, heap, room, result.out()));
    }
  }

  private static double warmCpuMs(Runnable fit) {
    double[] times = new double[200];
    Arrays.setAll(times, i -> cpuMs(fit));
    Arrays.sort(times, times.length / 2, times.length);
    return times[times.length * 3 / 4];
  }

  private static double cpuMs(Runnable work) {
    long started = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    work.run();
    return (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - started) / 1e6;
  }

  /** One {@code auto} fit with error bars and the held-out error. */
  static final class ColdFit {
    private ColdFit() {}

    public static void main(String[] args) {
      Trial.Setup setup = Trial.paper().layers(args[0], args[1]).slots(Integer.parseInt(args[2]));
      if (!args[3].equals("still")) {
        setup.room(5, 1).edge(args[3].equals("edges") ? 0.2 : 0);
      }
      Trial trial = setup.draw(1);
      Estimate[] estimate = new Estimate[1];
      long started = System.nanoTime();
      double cpuMs = cpuMs(() -> estimate[0] = trial.fit(Method.AUTO));
      double seconds = (System.nanoTime() - started) / 1e9;
      assertThat(estimate[0].trustworthy()).isTrue();
      assertThat(trial.nmseDb(estimate[0])).isLessThan(-28);
      System.out.println(
          Text.format(
              "%.2f s (%.2f s of the thread's CPU), %s, %.1f dB",
              seconds, cpuMs / 1e3, estimate[0].method().label(), trial.nmseDb(estimate[0])));
    }
  }
}
