package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Text;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.sim.scene.TestScene;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import dev.mislab.model.Measurement;
import dev.mislab.testing.Trials;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checks and prints the accuracy figures of docs/measurements.md, all at paper size and 10 dB. */
@Timeout(value = 1, unit = TimeUnit.HOURS)
class EstimatorAccuracyTest {
  private static final Trials MEDIANS = Trials.of(3, 61);
  private static final int TRIALS = MEDIANS.count();

  /**
   * The last three columns are tals, bals and structured in an independent NumPy version. Its tals
   * does far worse than ours with 16 DFT or 8 random slots, so those two are the documented
   * figures.
   */
  @ParameterizedTest
  @CsvSource({
    "dft, 64, -31.5, -31.6, -31.6",
    "dft, 48, -29.6, -29.7, -29.7",
    "dft, 32, -25.6, -26.0, -26.0",
    "dft, 16, -16.6, -18.4, -18.4",
    "random, 64, -30.1, -30.2, -30.2",
    "random, 32, -25.1, -25.4, -25.4",
    "random, 16, -17.3, -19.1, -19.1",
    "random, 8, -6.8, -12.9, -12.9"
  })
  void matchesTheReferenceAndTheBound(
      String patterns, int slots, double tals, double bals, double structured) {
    Trial.Setup setup =
        patterns.equals("dft") ? Trial.paper().dft(slots) : Trial.paper().slots(slots);
    Method[] methods = Method.values();
    double[][] cascade = new double[methods.length][TRIALS];
    double[][] d = new double[methods.length][TRIALS];
    double[] bound = new double[TRIALS];
    for (int seed = 0; seed < TRIALS; seed++) {
      Trial trial = setup.draw(seed);
      bound[seed] = trial.boundDb();
      for (int i = 0; i < methods.length; i++) {
        Estimate estimate = trial.quickFit(methods[i]);
        cascade[i][seed] = trial.nmseDb(estimate);
        d[i][seed] = Score.nmseDb(estimate.d(), trial.d());
      }
    }
    double[] db = Arrays.stream(cascade).mapToDouble(EstimatorAccuracyTest::median).toArray();
    System.out.println(
        Text.format(
            "%s %d: auto %.2f structured %.2f tals %.2f bals %.2f bound %.2f; D auto %.1f tals %.1f",
            patterns,
            slots,
            db[0],
            db[1],
            db[2],
            db[3],
            median(bound),
            median(d[0]),
            median(d[2])));
    assertThat(db[0]).isCloseTo(median(bound), within(MEDIANS.tolerance(slots >= 32 ? 0.3 : 1)));
    assertThat(db[1]).isLessThan(structured + MEDIANS.tolerance(0.5));
    assertThat(db[2]).isLessThan(tals + MEDIANS.tolerance(0.5));
    assertThat(db[3]).isLessThan(bals + MEDIANS.tolerance(0.5));
    if (slots == 64) {
      assertThat(median(d[0])).isLessThan(-50);
    }
  }

  @Test
  void noFitSticksAndCleanDataRaisesNoAlarms() {
    int trials = Trials.of(5, 1000).count();
    int alarms = 0;
    double worst = Double.NEGATIVE_INFINITY;
    for (int seed = 0; seed < trials; seed++) {
      Trial trial = Trial.paper().slots(16).draw(seed);
      Estimate estimate = trial.quickFit(Method.AUTO);
      // The truth leaves exactly the noise, so a fit that leaves more is not the best one.
      double noise =
          trial.noiseEnergy() / Observations.of(trial.measurement()).snapshots().energy();
      assertThat(estimate.residualDb()).as("seed " + seed).isLessThan(Decibels.of(noise));
      worst = Math.max(worst, trial.nmseDb(estimate));
      alarms += estimate.outliers().isEmpty() ? 0 : 1;
    }
    System.out.println(
        Text.format("S 16: worst %.1f dB, %d with outliers in %d", worst, alarms, trials));
    assertThat(alarms).isLessThanOrEqualTo(trials / 50);
  }

  @ParameterizedTest
  @CsvSource({"drift_deg = 0, ''", "drift_deg = 5, leakage_db = 0"})
  void errorBarsCoverAndThetaIsClose(String drift, String leakage) {
    Trials rooms = Trials.of(3, 500);
    int trials = rooms.count();
    Coverage coverage = new Coverage();
    double[] nmse = new double[trials];
    double[] degrees = new double[trials];
    double[] decibels = new double[trials];
    int warned = 0;
    for (int seed = 0; seed < trials; seed++) {
      Scene scene = TestScene.paper().sim(drift, leakage).draw(seed);
      Estimate estimate = Estimator.fit(scene.measure(seed), FitOptions.of(Method.AUTO));
      coverage.add(estimate, scene.truth().cascade(), scene.truth().theta());
      nmse[seed] = Score.nmseDb(estimate.cascade(), scene.truth().cascade());
      warned += estimate.warnings().isEmpty() ? 0 : 1;
      for (int n = 0; n < estimate.theta().size(); n++) {
        Complex ratio = estimate.theta().get(n).dividedBy(scene.truth().theta().get(n));
        degrees[seed] = Math.max(degrees[seed], Math.abs(Math.toDegrees(ratio.phaseRad())));
        decibels[seed] = Math.max(decibels[seed], Math.abs(Decibels.of(ratio.power())));
      }
    }
    long close =
        IntStream.range(0, trials).filter(i -> degrees[i] <= 1.5 && decibels[i] <= 0.2).count();
    System.out.println(
        Text.format(
            "%s %s: %s; median %.2f dB; worst theta %.2f deg, %.3f dB (medians), all within 1.5 deg"
                + " and 0.2 dB in %d; warned in %d",
            drift,
            leakage,
            coverage,
            median(nmse),
            median(degrees),
            median(decibels),
            close,
            warned));
    assertThat(coverage.ofCascade()).isCloseTo(95, within(rooms.tolerance(0.5)));
    assertThat(coverage.ofTheta()).isCloseTo(95, within(rooms.tolerance(1.5)));
    assertThat(median(nmse)).isLessThan(-29);
    assertThat(median(degrees)).isLessThan(1.5);
    assertThat(median(decibels)).isLessThan(0.2);
    assertThat(warned).isLessThanOrEqualTo(trials / 50);
  }

  @ParameterizedTest
  @CsvSource({"-30", "-20", "-10"})
  void autoIsNoWorseThanTalsWithDisturbingEdges(String edgeDb) {
    int trials = Trials.of(1, 61).count();
    double[] auto = new double[trials];
    double[] tals = new double[trials];
    for (int seed = 0; seed < trials; seed++) {
      Scene scene =
          TestScene.paper().sim("ms2_loss_db = [1]", "ms2_edge_db = " + edgeDb).draw(seed);
      auto[seed] = nmseDb(scene, scene.measure(seed), Method.AUTO);
      tals[seed] = nmseDb(scene, scene.measure(seed), Method.TALS);
    }
    System.out.println(
        Text.format("edges %s dB: auto %.2f, tals %.2f", edgeDb, median(auto), median(tals)));
    assertThat(median(auto)).isLessThanOrEqualTo(median(tals));
  }

  private static double nmseDb(Scene scene, Measurement measurement, Method method) {
    Estimate estimate = Estimator.fit(measurement, FitOptions.of(method).withoutErrorBars());
    return Score.nmseDb(estimate.cascade(), scene.truth().cascade());
  }

  private static double median(double[] values) {
    return Arrays.stream(values).sorted().toArray()[values.length / 2];
  }
}
