package dev.mislab.results;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Seeds;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Band;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.Notes;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A one-bit 16x16 board with one antenna a side. */
@Tag("slow")
class BandBenchmark {
  private static final Geometry BOARD = Geometry.parse("16x16", "none");

  @TempDir private Path temp;

  @Test
  @Timeout(value = 30, unit = TimeUnit.MINUTES)
  void manyFrequenciesBesideOne() {
    for (int slots : new int[] {512, 2048}) {
      MeasurementFile band = draw(slots, 201);
      MeasurementFile one = band.at(band.carrierHz().orElseThrow());
      double oneSeconds = Double.POSITIVE_INFINITY;
      double bandSeconds = Double.POSITIVE_INFINITY;
      for (int round = 0; round < 4; round++) {
        oneSeconds = Math.min(oneSeconds, seconds(one));
        bandSeconds = Math.min(bandSeconds, seconds(band));
      }
      System.out.println(
          Text.format(
              "%d patterns: one frequency %.2f s, 201 frequencies %.2f s, ratio %.1f",
              slots, oneSeconds, bandSeconds, bandSeconds / oneSeconds));
    }
  }

  @Test
  @Timeout(value = 30, unit = TimeUnit.MINUTES)
  void tenThousandPatternsAt242FrequenciesFitInAGigabyte() throws IOException {
    Path file = temp.resolve("band.npz");
    draw(10_000, 242).write(file);
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Programs.Result result =
        Programs.run(
            Duration.ofMinutes(25),
            java,
            "-Xmx800m",
            "-cp",
            System.getProperty("java.class.path"),
            "dev.mislab.cli.Main",
            "estimate",
            file.toString(),
            "--out",
            temp.resolve("result.npz").toString());
    assertThat(result.out()).as(result.err()).contains("The estimate is sound");
  }

  /** Processor time of the whole analysis, with its arrays. */
  private static double seconds(MeasurementFile data) {
    long startNanos = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
    Analysis analysis = Input.of(data).analyse(FitOptions.of(Method.AUTO));
    analysis.arrays();
    assertThat(analysis.estimate().trustworthy()).isTrue();
    return (ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - startNanos) / 1e9;
  }

  private static MeasurementFile draw(int slots, int frequencies) {
    SplittableRandom random = Seeds.stream(1, "band");
    BySlab c = BySlab.shared(PatternSet.random(slots, 256, StateTable.ideal(1), random).matrix());
    ComplexMatrix paths =
        Products.times(
            ComplexMatrix.of(frequencies, 256, (f, m) -> Complex.gaussian(random)),
            c.at(0).transpose());
    List<Measurement> all = new ArrayList<>();
    for (int f = 0; f < frequencies; f++) {
      int row = f;
      Complex leakage = Complex.polar(16, f);
      ComplexMatrix y =
          ComplexMatrix.of(
              1, slots, (one, s) -> paths.get(row, s).plus(leakage).plus(Complex.gaussian(random)));
      all.add(
          new Measurement(
              BOARD, Tensor.of(1, 1, List.of(y)), c, new int[1], new int[1], OptionalDouble.of(1)));
    }
    double[] frequenciesHz =
        IntStream.range(0, frequencies).mapToDouble(f -> 5e9 + 4e6 * f).toArray();
    return new MeasurementFile(
        new Band(frequenciesHz, all),
        Optional.empty(),
        OptionalDouble.empty(),
        OptionalDouble.empty(),
        true,
        List.of(),
        0,
        "",
        Notes.NONE,
        Optional.empty());
  }
}
