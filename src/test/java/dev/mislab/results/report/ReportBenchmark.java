package dev.mislab.results.report;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.Trial;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import dev.mislab.testing.Browser;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The report of a 32x32 surface. The fit is of drawn data, and the run beside it is a small one.
 */
@Tag("slow")
class ReportBenchmark {
  @TempDir private Path temp;

  @Test
  void with1024SlotsAt961Positions() throws IOException {
    // One antenna a side keeps the fit short, which is not what is measured here.
    Trial trial =
        new Trial.Setup().layers("32x32", "2x2").antennas(1, 1).slots(1024).snrDb(20).draw(1);
    Estimate estimate =
        Estimator.fit(
            trial.measurement(),
            FitOptions.of(Method.BALS).withResponse(trial.d()).withoutErrorBars());
    Analysis analysis =
        new Analysis(
            Input.of(MeasurementFile.of(trial.measurement(), true)),
            estimate,
            Optional.empty(),
            Optional.empty(),
            List.of());
    RunFolder run = RunFolder.open(Path.of("src/test/resources/release-1/finished"));
    Path file = temp.resolve("report.html");

    long startNanos = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    new Report(run, Optional.of(analysis), estimate.findings()).write(file);
    double seconds =
        (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - startNanos) / 1e9;

    try (Browser browser = new Browser(temp)) {
      browser.open(file.toUri());
      System.out.printf(
          "%d slots at %d positions: %.2f MB, written in %.1f s of processor time, drawn in %.1f s%n",
          trial.measurement().y().slots(),
          trial.measurement().y().positions(),
          Files.size(file) / 1e6,
          seconds,
          browser.evaluate("performance.getEntriesByType('navigation')[0].domComplete").asDouble()
              / 1e3);
      browser.assertQuietAndWithin(temp.toUri().toString());
    }
    assertThat(Files.size(file)).isLessThan(2_000_000);
  }
}
