package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Text;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.Measurement;
import dev.mislab.testing.Programs;
import java.io.File;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Prints the CPU time of fits, each in a JVM of its own. With {@code -Dother=JAR} it times that
 * release on the same data too.
 */
@Tag("slow")
@Timeout(value = 1, unit = TimeUnit.HOURS)
class FitBenchmark {
  @ParameterizedTest
  @ValueSource(strings = {"tals", "auto", "coupled:64", "coupled:640"})
  void time(String fit) {
    String own = System.getProperty("java.class.path");
    double ms = timeMs(own, fit);
    String other = System.getProperty("other");
    double ratio =
        other == null || fit.endsWith("640")
            ? Double.NaN
            : ms / timeMs(other + File.pathSeparator + own, fit);
    System.out.println(Text.format("%s: %.1f ms, %.2f of the other release's", fit, ms, ratio));
  }

  private static double timeMs(String classPath, String fit) {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Programs.Result result =
        Programs.run(
            Duration.ofMinutes(30), java, "-cp", classPath, FitBenchmark.class.getName(), fit);
    assertThat(result.exitCode()).as(result.err()).isZero();
    return Double.parseDouble(result.out());
  }

  /**
   * In the paper's setting. A linear fit is timed warm, and a coupled one with so many slots cold.
   */
  public static void main(String[] fit) {
    boolean coupled = fit[0].startsWith("coupled");
    PhysicalTrial trial = new PhysicalTrial();
    trial.rx = 8;
    trial.tx = 4;
    trial.varied = coupled;
    trial.coupling = coupled ? 0.15 : 0;
    trial.snrDb = coupled ? 30 : 10;
    trial.slots = coupled ? Integer.parseInt(fit[0].replace("coupled:", "")) : 64;
    Measurement measurement = trial.draw(1).measurement();
    FitOptions options =
        fit[0].equals("tals")
            ? FitOptions.of(Method.TALS).withoutErrorBars()
            : FitOptions.of(Method.AUTO);
    double leastMs = Double.POSITIVE_INFINITY;
    for (int run = 0; run < (coupled ? 1 : 100); run++) {
      long started = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
      Estimate estimate = Estimator.fit(measurement, options);
      leastMs =
          Math.min(
              leastMs,
              (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - started) / 1e6);
      if (!estimate.trustworthy() || estimate.terms().contains("coupling") != coupled) {
        throw new AssertionError(estimate.choice() + estimate.warnings());
      }
    }
    System.out.println(leastMs);
  }
}
