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
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A stage that is off by a fraction of an element, on a 5x6 surface at 20 dB. */
class MisalignmentTest {
  private static final PatternSet PATTERNS = PatternSet.random(36, 30, StateTable.ideal(2), 1);

  /** The stage's error, the largest offset in pitches that it causes, and what must be said. */
  record Case(
      double originColumns,
      double stretch,
      double turnDeg,
      double largest,
      Verdict verdict,
      String cause) {}

  static Stream<Case> cases() {
    return Stream.of(
        new Case(0.06, 0, 0, 0.06, Verdict.LIMITED, "the origin is off by +0.0"),
        new Case(0, 0.03, 0, 0.15, Verdict.LIMITED, "check pitch_mm"),
        new Case(0, 0, 1.5, 0.13, Verdict.LIMITED, "align the stage"),
        new Case(0, -0.12, 0, 0.6, Verdict.UNSOUND, "check pitch_mm"));
  }

  @ParameterizedTest
  @MethodSource("cases")
  void itIsNamedWithItsSizeInOneRoom(Case stage) {
    assertThat(isNamed(stage, 1)).isTrue();
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("cases")
  void itIsNamedInNineRoomsOfTen(Case stage) {
    int rooms = Trials.forRate(100);
    long named = LongStream.rangeClosed(1, rooms).filter(seed -> isNamed(stage, seed)).count();

    System.out.println(stage.cause + ": named in " + named + " of " + rooms);
    assertThat(100 * named).isGreaterThanOrEqualTo(90L * rooms);
  }

  /** A size that is stated must be right. */
  private static boolean isNamed(Case stage, long seed) {
    Estimate estimate =
        Diagnosis.fit(
            measure(stage.originColumns, stage.stretch, stage.turnDeg, seed),
            FitOptions.of(Method.AUTO));
    String said =
        estimate.findings().stream()
            .filter(finding -> finding.code().equals("ms2_misaligned"))
            .map(Finding::message)
            .findFirst()
            .orElse("");
    Matcher size = Pattern.compile("up to (\\S+) pitches").matcher(said);
    if (!size.find() || !said.contains(stage.cause) || estimate.verdict() != stage.verdict) {
      System.out.println("  seed " + seed + ": " + estimate.verdict() + estimate.warnings());
      return false;
    }
    assertThat(Double.parseDouble(size.group(1))).as(said).isCloseTo(stage.largest, within(0.05));
    return true;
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
