package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Finding;
import dev.mislab.estimate.PhysicalTrial.Draw;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Snapshots with arbitrary phases are fitted, and the result says what is then unknown. */
class FreeRunningFitTest {
  private static PhysicalTrial trial(int antennas, double snrDb) {
    return PhysicalTrial.small()
        .with(
            t -> {
              t.rx = antennas;
              t.tx = antennas;
              t.snrDb = snrDb;
              t.jitterDeg = 1e4;
            });
  }

  private static Estimate fit(Draw draw) {
    return Estimator.fit(draw.measurement(), FitOptions.of(Method.AUTO));
  }

  @ParameterizedTest
  @CsvSource({"1, 15, 0, false", "1, 20, 10, false", "2, 10, 0, false", "2, 20, 3, true"})
  void findsThePhasesWithHonestErrorBars(
      int antennas, double snrDb, double leakage, boolean oneBit) {
    Draw draw =
        trial(antennas, snrDb)
            .with(
                t -> {
                  t.leakage = leakage;
                  t.oneBit = oneBit;
                })
            .draw(1);

    Estimate estimate = fit(draw);

    assertThat(estimate.isFreeRunning()).isTrue();
    assertThat(estimate.verdict()).isEqualTo(Verdict.SOUND);
    assertThat(estimate.findings()).map(Finding::code).containsExactly("free_running");
    assertThat(draw.nmseDb(estimate))
        .isLessThan(-snrDb - 5)
        .isCloseTo(estimate.expectedNmseDb(), within(2.5));
    ComplexMatrix slab = draw.measurement().y().slab(3);
    assertThat(Decibels.of(estimate.predict(3).distanceSquared(slab) / slab.energy()))
        .isLessThan(-snrDb + 2);
  }

  /** In these rooms the first starts all end in false minima. */
  @ParameterizedTest
  @ValueSource(ints = {7, 9, 10})
  void aSmallSurfaceIsSearchedUntilItFits(int seed) {
    Draw draw =
        trial(1, 20)
            .with(
                t -> {
                  t.geometry = Geometry.parse("3x3", "2x2");
                  t.slots = 64;
                })
            .draw(seed);

    Estimate estimate = fit(draw);

    assertThat(estimate.trustworthy()).isTrue();
    assertThat(draw.nmseDb(estimate)).isLessThan(-22);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1e4})
  void freePhasesDoNotMakePatternsOneSlotLateTrusted(double jitterDeg) {
    Measurement right =
        trial(1, 25)
            .with(
                t -> {
                  t.geometry = Geometry.parse("4x4", "2x2");
                  t.jitterDeg = jitterDeg;
                })
            .draw(2)
            .measurement();
    int[] late = IntStream.range(0, 32).map(slot -> (slot + 1) % 32).toArray();
    Measurement wrong =
        new Measurement(
            right.geometry(),
            right.y(),
            right.patterns().map(c -> c.selectRows(late)),
            right.positions(),
            right.visitOrder(),
            OptionalDouble.empty());

    Estimate estimate = Estimator.fit(wrong, FitOptions.of(Method.AUTO));

    assertThat(estimate.isFreeRunning()).isTrue();
    assertThat(estimate.trustworthy()).isFalse();
  }

  @Test
  void twoStatesAndOneAntennaLeaveAConjugationOpen() {
    Draw draw = trial(1, 25).with(t -> t.oneBit = true).draw(2);

    Estimate estimate = fit(draw);

    assertThat(estimate.findings()).map(Finding::code).contains("conjugation_open");
    assertThat(estimate.verdict()).isEqualTo(Verdict.LIMITED);
    double conjugateDb = Trial.nmseUpToGainDb(estimate.cascade().conjugate(), draw.cascade());
    assertThat(Math.min(conjugateDb, draw.nmseDb(estimate))).isLessThan(-30);
  }

  @Test
  void noisyLockedRadiosAreNotTakenForFreeRunning() {
    assertThat(fit(trial(1, 0).with(t -> t.jitterDeg = 0).draw(1)).isFreeRunning()).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"-5, true", "20, false"})
  void phasesThatCannotBeFoundAreNotTrusted(double snrDb, boolean varied) {
    assertThat(fit(trial(1, snrDb).with(t -> t.varied = varied).draw(1)).trustworthy()).isFalse();
  }
}
