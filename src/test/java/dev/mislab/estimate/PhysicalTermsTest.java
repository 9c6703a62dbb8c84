package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Finding;
import dev.mislab.estimate.PhysicalTrial.Draw;
import dev.mislab.estimate.diagnosis.Diagnosis;
import dev.mislab.estimate.model.FittedArray;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import dev.mislab.testing.Trials;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The terms of a physical surface are found when they are there, and the verdict is honest. */
class PhysicalTermsTest {
  private static final double[] WRONG_DEG = {0, 75, 165, 255};
  private static final double[] WRONG_LOSS_DB = {0, 1, 2.5, 1.5};

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void learnsWrongStatesWithHonestErrorBars(boolean varied) {
    PhysicalTrial trial =
        PhysicalTrial.small()
            .with(
                t -> {
                  t.statesDeg = WRONG_DEG;
                  t.lossDb = WRONG_LOSS_DB;
                  t.varied = varied;
                });
    Draw draw = trial.draw(1);
    Estimate estimate = fit(draw);
    assertThat(estimate.terms()).containsExactly("states");
    assertThat(estimate.verdict()).isEqualTo(Verdict.SOUND);
    assertThat(codes(estimate)).containsExactly("wrong_states");
    assertThat(draw.nmseDb(estimate))
        .isLessThan(-40)
        .isCloseTo(estimate.expectedNmseDb(), within(2.0));
    FittedArray states = array(estimate, "states");
    for (int k = 1; k < 4; k++) {
      Complex error =
          states.values().get(0, k).dividedBy(states.values().get(0, 0)).minus(trial.state(k));
      assertThat(error.magnitude())
          .isLessThan(3 * (states.std()[0][k] + states.std()[0][0]))
          .isLessThan(0.02);
    }
  }

  @ParameterizedTest
  @CsvSource({"1, 10, 0", "1, 10, 5", "2, 0, 0"})
  void phaseNoiseIsTakenOutAndLeavesTheEstimateSound(
      double jitterDeg, double leakage, double driftDeg) {
    Draw draw =
        PhysicalTrial.small()
            .with(
                t -> {
                  t.jitterDeg = jitterDeg;
                  t.leakage = leakage;
                  t.driftDeg = driftDeg;
                  t.snrDb = 35;
                })
            .draw(1);
    Estimate estimate = fit(draw);
    assertThat(estimate.terms())
        .contains("snapshot_phase")
        .doesNotContain("states", "coupling", "footprint");
    assertThat(estimate.verdict()).isEqualTo(Verdict.SOUND);
    assertThat(estimate.outliers()).isEmpty();
    assertThat(draw.nmseDb(estimate)).isLessThan(-46);
    // The claim includes the common phase: the mean jitter, over the first position alone if there
    // is drift.
    double commonPhase = Math.pow(Math.toRadians(jitterDeg), 2) / (driftDeg > 0 ? 32 : 32 * 16);
    assertThat(Decibels.of(Decibels.toPowerRatio(draw.nmseDb(estimate)) + commonPhase))
        .isCloseTo(estimate.expectedNmseDb(), within(2.0));
    assertThat(estimate.predict(3).distanceSquared(draw.measurement().y().slab(3)) / 32 / 4)
        .isLessThan(1.2 * estimate.noiseVariance());
  }

  @Test
  void findsTheFootprint() {
    Draw draw = PhysicalTrial.small().with(t -> t.footprint = 0.15).draw(1);
    Estimate estimate = fit(draw);
    assertThat(estimate.terms()).containsExactly("footprint");
    assertThat(estimate.findings()).map(Finding::code).containsExactly("footprint_scale");
    assertThat(draw.nmseDb(estimate)).isLessThan(-42);
    FittedArray footprint = array(estimate, "footprint");
    int margin = (footprint.values().rows() - 2) / 2;
    assertThat(footprint.values().get(margin, margin + 1)).isEqualTo(estimate.theta().get(1));
    Complex above = Complex.ONE.plus(Complex.polar(0.15, -1));
    assertThat(footprint.values().get(margin - 1, margin).minus(above).magnitude())
        .isLessThan(3 * footprint.std()[margin - 1][margin]);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void fitsCouplingAsFarAsItReaches(boolean lineOfSight) {
    Draw draw =
        PhysicalTrial.small()
            .with(
                t -> {
                  t.coupling = 0.15;
                  t.snrDb = 40;
                  t.lineOfSight = lineOfSight;
                })
            .draw(1);
    Estimate estimate = fit(draw);
    assertThat(estimate.terms()).contains("coupling").doesNotContain("states", "snapshot_phase");
    assertThat(estimate.verdict()).isEqualTo(Verdict.SOUND);
    assertThat(draw.predictionErrorDb(estimate.model()))
        .isLessThan(-42)
        .isLessThan(estimate.predictionError().orElseThrow().db() + 2);
    assertThat(draw.nmseDb(estimate)).isLessThan(-45).isLessThan(estimate.expectedNmseDb() + 3);
  }

  /**
   * One antenna a side and as many slots as elements: the residual is at the noise whatever C is.
   */
  @Test
  void checkPatternsShowWhatRepeatedPatternsHide() {
    PhysicalTrial trial =
        PhysicalTrial.small()
            .with(
                t -> {
                  t.coupling = 0.1;
                  t.varied = false;
                  t.rx = 1;
                  t.tx = 1;
                  t.slots = 26;
                  t.snrDb = 28;
                  t.checkSlots = 8;
                });
    Draw draw = trial.draw(1);
    Estimate estimate = fit(draw);
    assertThat(estimate.verdict()).isNotEqualTo(Verdict.SOUND);
    assertThat(codes(estimate)).contains("model_error");
    assertThat(estimate.predictionError().orElseThrow().db())
        .isCloseTo(draw.predictionErrorDb(estimate.model()), within(2.0));
    assertThat(draw.nmseDb(estimate)).isLessThan(estimate.expectedNmseDb() + 5);

    Estimate blind = fit(trial.with(t -> t.checkSlots = 0).draw(1));
    assertThat(codes(blind)).contains("model_untested");
    assertThat(blind.predictionError()).isEmpty();
  }

  @Test
  void aBurstAmongTheCheckSnapshotsIsNoModelError() {
    Draw draw = PhysicalTrial.small().draw(1);
    draw.measurement().checks().orElseThrow().y().set(0, 0, 1, 2, new Complex(50, 0));
    assertThat(fit(draw).findings()).isEmpty();
  }

  @Test
  void swappedAxesAreNamedOnACoupledSurface() {
    Estimate estimate =
        fit(
            PhysicalTrial.small()
                .with(
                    t -> {
                      t.coupling = 0.15;
                      t.swapped = true;
                      t.rx = 4;
                    })
                .draw(1));
    assertThat(estimate.verdict()).isEqualTo(Verdict.UNSOUND);
    assertThat(estimate.warnings().get(0)).contains("swapped");
  }

  @ParameterizedTest
  @CsvSource({
    "true, 2, 30, true",
    "false, 2, 10, true",
    "false, 1, 20, false",
    "true, 1, 10, false"
  })
  void anIdealSurfaceGetsNoTermAndItsPredictionErrorIsAnUpperLimit(
      boolean varied, int antennas, double snrDb, boolean noiseKnown) {
    int trials = Trials.of(25, 100).count();
    int needless = 0;
    int exceeded = 0;
    for (int seed = 0; seed < trials; seed++) {
      Draw draw =
          PhysicalTrial.small()
              .with(
                  t -> {
                    t.varied = varied;
                    t.rx = antennas;
                    t.tx = antennas;
                    t.snrDb = snrDb;
                    t.noiseKnown = noiseKnown;
                  })
              .draw(seed);
      Estimate estimate = Estimator.fit(draw.measurement(), FitOptions.of(Method.AUTO));
      needless += estimate.terms().isEmpty() && estimate.verdict() == Verdict.SOUND ? 0 : 1;
      exceeded +=
          draw.predictionErrorDb(estimate.model())
                  > estimate.predictionError().orElseThrow().db() + 2
              ? 1
              : 0;
    }
    assertThat(needless).isLessThanOrEqualTo(trials / 50);
    assertThat(exceeded).isLessThanOrEqualTo(trials / 20);
  }

  private static Estimate fit(Draw draw) {
    return Diagnosis.fit(draw.measurement(), FitOptions.of(Method.AUTO));
  }

  private static List<String> codes(Estimate estimate) {
    return estimate.findings().stream().map(Finding::code).toList();
  }

  private static FittedArray array(Estimate estimate, String name) {
    return estimate.arrays().stream()
        .filter(array -> array.name().equals(name))
        .findAny()
        .orElseThrow();
  }
}
