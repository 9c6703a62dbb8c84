package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.sim.scene.TestScene;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutliersTest {
  @ParameterizedTest
  @CsvSource({"AUTO, 4, 10", "AUTO, 1000, 10", "AUTO, 100, 50", "TALS, 5, 10", "BALS, 30, 10"})
  void burstsAreLeftOutAndListed(Method method, double timesTheNoise, double snrDb) {
    Trial.Setup setup = Trial.small().snrDb(snrDb).positions(8, 1, 2, 3, 4, 6);
    Trial clean = (method == Method.TALS ? setup : setup.room(10, 1)).draw(1);
    double burst = timesTheNoise * Math.sqrt(clean.noiseVariance());
    SplittableRandom random = new SplittableRandom(1);
    Trial trial =
        clean.changed(
            (p, s, u, y) ->
                (s == 3 && u == 0) || (s == 20 && u == 5)
                    ? y.plus(Complex.gaussian(random).times(burst))
                    : y);

    Estimate estimate = trial.fit(method);

    assertThat(estimate.outliers()).containsExactly(new Outlier(3, 8), new Outlier(20, 6));
    assertThat(estimate.outliers().get(0)).isEqualTo(new Outlier(3, 8));
    assertThat(estimate.warnings()).singleElement().asString().contains("2 of 144", "7, 9");
    assertThat(estimate.trustworthy()).isTrue();
    assertThat(trial.nmseDb(estimate)).isLessThan(clean.nmseDb(clean.fit(method)) + 0.5);
  }

  @Test
  void aCaptureOfZerosIsLeftOut() {
    Trial trial =
        Trial.small()
            .snrDb(20)
            .draw(1)
            .changed((p, s, u, y) -> s == 5 && u == 2 ? Complex.ZERO : y);
    assertThat(trial.fit(Method.AUTO).outliers()).containsExactly(new Outlier(5, 2));
  }

  @Test
  void aPositionOfZerosIsLeftOut() {
    Trial trial = Trial.small().draw(1).changed((p, s, u, y) -> u == 0 ? Complex.ZERO : y);
    Estimate estimate = trial.fit(Method.AUTO);
    assertThat(estimate.outliers()).hasSize(24).allMatch(outlier -> outlier.position() == 0);
    assertThat(trial.nmseDb(estimate)).isLessThan(trial.boundDb() + 2);
  }

  @ParameterizedTest
  @CsvSource({"-10", "20"})
  void positionsWithSomeoneMovingAreLeftOutWhole(String movementDb) {
    Scene scene =
        TestScene.paper()
            .sim("drift_deg = 5", "leakage_db = 0", "mistake_movement_positions = [20, 21, 22]")
            .sim("mistake_movement_db = " + movementDb)
            .draw(1);
    Estimate estimate = Estimator.fit(scene.measure(1), FitOptions.of(Method.AUTO));
    assertThat(estimate.outliers()).hasSize(3 * 64);
    assertThat(estimate.warnings()).singleElement().asString().contains("positions 20 to 22");
    assertThat(Score.nmseDb(estimate.cascade(), scene.truth().cascade())).isLessThan(-28.5);
  }

  @ParameterizedTest
  @CsvSource({"4, 2, 24, false", "1, 1, 48, false", "2, 2, 8, false", "4, 2, 16, true"})
  void cleanDataRarelyRaisesAnAlarm(int rx, int tx, int slots, boolean steered) {
    Trial.Setup setup = Trial.small().antennas(rx, tx).slots(slots).snrDb(20);
    if (steered) {
      setup.lineOfSight().dft(slots);
    }
    int alarms = 0;
    for (int seed = 0; seed < 100; seed++) {
      alarms += setup.draw(seed).quickFit(Method.AUTO).warnings().isEmpty() ? 0 : 1;
    }
    assertThat(alarms).isLessThanOrEqualTo(2);
  }
}
