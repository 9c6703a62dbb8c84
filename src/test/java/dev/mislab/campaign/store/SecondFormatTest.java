package dev.mislab.campaign.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.campaign.plan.Codebook;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.CheckSnapshots;
import dev.mislab.model.Measurement;
import dev.mislab.model.arrays.ArrayFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Small runs of format 2, which every later release must read as they were meant. */
class SecondFormatTest {
  private static final Path SAMPLES = Path.of("src/test/resources/run-v2");

  @Test
  void variedPatternsChecksAndIntegerSamplesGiveTheTrueChannel() throws IOException {
    RunFolder run = RunFolder.open(SAMPLES.resolve("varied"));
    ArrayFile truth = ArrayFile.read(run.path().resolve(RunFiles.TRUTH));

    assertThat(new Inspection(run).damage()).isEmpty();
    for (Measurement data : List.of(run.measurement(), run.measurementFromRaw())) {
      CheckSnapshots checks = data.checks().orElseThrow();
      assertThat(data.patterns().isShared()).isFalse();
      for (int u = 0; u < 2; u++) {
        ComplexMatrix paths =
            Products.elementwise(
                truth.matrix("cascade"), truth.matrix("D").selectRows(new int[] {u}));
        assertNear(data.y().slab(u), Products.times(paths, data.patterns().at(u).transpose()));
        assertNear(checks.y().slab(u), Products.times(paths, checks.patterns().at(u).transpose()));
      }
    }
  }

  @Test
  void aCodebookKeepsItsBeamsAndRepeats() throws IOException {
    RunFolder run = RunFolder.open(SAMPLES.resolve("beams"));

    assertThat(new Inspection(run).damage()).isEmpty();
    assertThat(run.finished()).isTrue();
    assertThat(run.plan().codebook()).contains(new Codebook(2, List.of(-40.0, 40.0)));
    assertThat(run.snapshots())
        .extracting(stored -> stored.raw().isKept())
        .containsExactly(true, false, true, false);
  }

  private static void assertNear(ComplexMatrix measured, ComplexMatrix truth) {
    assertThat(measured.distanceSquared(truth)).isLessThan(1e-3 * truth.energy());
  }
}
