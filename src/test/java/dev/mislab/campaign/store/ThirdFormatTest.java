package dev.mislab.campaign.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.math.Complex;
import dev.mislab.model.Band;
import dev.mislab.model.Measurement;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

/** A small run of an analyser. NumPy read the expected values from it, by the manual's rules. */
class ThirdFormatTest {
  @Test
  void gainsPatternsAndNoiseKeepTheirMeaning() throws IOException {
    RunFolder run = RunFolder.open(Path.of("src/test/resources/run-v3"));

    Band band = run.band();

    assertThat(new Inspection(run).damage()).isEmpty();
    assertThat(run.finished() && run.hasCurrentResult()).isTrue();
    assertThat(band.frequenciesHz()).containsExactly(5e9, 5.1e9, 5.2e9);
    assertThat(run.plan().patterns().states()[3]).containsExactly(0, 0, 0, 0, 1, 0, 1, 1);
    Measurement highest = band.measurements().get(2);
    assertThat(highest.y().get(0, 1, 3, 1)).isEqualTo(new Complex(-2.7110298e-6f, 5.4579756e-5f));
    assertThat(highest.noiseVariance().orElseThrow()).isCloseTo(6.952972e-13, within(1e-19));
    assertThat(highest.checks().orElseThrow().y().slots()).isOne();
  }
}
