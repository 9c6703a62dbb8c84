package dev.mislab.estimate.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Finding;
import dev.mislab.base.Seeds;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.sim.scene.TestScene;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.testing.Trials;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A stage that is off by a fraction of an element, on a 5x6 surface at 20 dB. */
class MisalignmentTest {
  private static final PatternSet PATTERNS = PatternSet.random(36, 30, StateTable.ideal(2), 1);
  private static final Trials ROOMS = Trials.of(1, 100);

  @ParameterizedTest
  @CsvSource({
    "0.06, 0,     0,   0.06, LIMITED, 'the origin is off by +0.0'",
    "0,    0.03,  0,   0.15, LIMITED, check pitch_mm",
    "0,    0,     1.5, 0.13, LIMITED, align the stage",
    "0,    -0.12, 0,   0.6,  UNSOUND, check pitch_mm"
  })
  void itIsNamedWithItsSize(
      double originColumns,
      double stretch,
      double turnDeg,
      double largest,
      Verdict verdict,
      String cause) {
    int named = 0;
    for (long seed = 1; seed <= ROOMS.count(); seed++) {
      Estimate estimate =
          Diagnosis.fit(measure(originColumns, stretch, turnDeg, seed), FitOptions.of(Method.AUTO));
      String said =
          estimate.findings().stream()
              .filter(finding -> finding.code().equals("ms2_misaligned"))
              .map(Finding::message)
              .findFirst()
              .orElse("");
      Matcher size = Pattern.compile("up to (\\S+) pitches").matcher(said);
      if (size.find() && said.contains(cause) && estimate.verdict() == verdict) {
        assertThat(Double.parseDouble(size.group(1))).as(said).isCloseTo(largest, within(0.05));
        named++;
      } else {
        System.out.println("  seed " + seed + ": " + estimate.verdict() + estimate.warnings());
      }
    }
    System.out.println(cause + ": named in " + named + " of " + ROOMS.count());
    assertThat(100 * named).isGreaterThanOrEqualTo(90 * ROOMS.count());
  }

  private static Measurement measure(
      double originColumns, double stretch, double turnDeg, long seed) {
    Scene scene =
        TestScene.paper()
            .layers("5x6", "2x2")
            .antennas(4, 3)
            .patterns(PATTERNS)
            .sim("snr_db = 20", "leakage_db = 0")
            .draw(seed);
    Measurement measurement = scene.measure(seed);
    Geometry geometry = measurement.geometry();
    SplittableRandom random = Seeds.stream(seed, "misaligned");
    double noise = Math.sqrt(scene.noiseVariance());
    for (int u = 0; u < measurement.positions().length; u++) {
      int position = measurement.positions()[u];
      Complex place =
          new Complex(geometry.column(position), geometry.row(position))
              .times(Complex.polar(1 + stretch, Math.toRadians(turnDeg)));
      for (int s = 0; s < PATTERNS.slots(); s++) {
        ComplexMatrix clean =
            scene.channel(place.im(), place.re() + originColumns, PATTERNS.states()[s]);
        measurement
            .y()
            .setSnapshot(
                s,
                u,
                ComplexMatrix.of(
                    4, 3, (r, t) -> clean.get(r, t).plus(Complex.gaussian(random).times(noise))));
      }
    }
    return measurement;
  }
}
