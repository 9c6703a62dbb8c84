package dev.mislab.estimate.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.Measurement;
import java.lang.management.ManagementFactory;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Prints the processor time of the diagnosis beside that of the estimate it examines. */
@Tag("slow")
class DiagnosisBenchmark {
  private static final int RUNS = 21;

  @ParameterizedTest
  @CsvSource({"'', 0", "ms2_edge_db = -15, 0", "mistake_swap_axes = true, 1"})
  void timesTheDiagnosis(String sim, int findings) {
    double[] fitMs = new double[RUNS];
    double[] examineMs = new double[RUNS];
    for (int run = 0; run < RUNS; run++) {
      Measurement measurement = FaultyBench.paper(FaultyBench.LIVELY_ROOM).sim(sim).measure(run);
      double start = cpuMs();
      Estimate estimate = Estimator.fit(measurement, FitOptions.of(Method.AUTO));
      double fitted = cpuMs();
      int found = Diagnosis.examine(estimate).size();
      examineMs[run] = cpuMs() - fitted;
      fitMs[run] = fitted - start;
      assertThat(found).isEqualTo(findings);
    }
    System.out.println(
        Text.format(
            "%s: estimate %.1f ms, diagnosis %.1f ms",
            sim.isEmpty() ? "sound bench" : sim,
            StatUtils.percentile(fitMs, 50),
            StatUtils.percentile(examineMs, 50)));
  }

  private static double cpuMs() {
    return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() / 1e6;
  }
}
