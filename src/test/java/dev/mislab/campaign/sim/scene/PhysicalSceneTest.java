package dev.mislab.campaign.sim.scene;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.InputException;
import dev.mislab.campaign.sim.scene.Multiport.DipoleFace;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.Arrays;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PhysicalSceneTest {
  private static final GridSize FACE = new GridSize(4, 5);
  private static final int[] STATES = PatternSet.random(1, 20, StateTable.ideal(2), 3).states()[0];

  private static TestScene bench(String... sim) {
    return TestScene.paper()
        .layers("4x5", "2x2")
        .antennas(3, 2)
        .slots(24)
        .sim("snr_db = 300")
        .sim(sim);
  }

  private static double errorDb(ComplexMatrix actual, ComplexMatrix expected) {
    return Decibels.of(actual.distanceSquared(expected) / expected.energy());
  }

  private static ComplexMatrix gaussian(int rows, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    return ComplexMatrix.of(rows, FACE.count(), (i, m) -> Complex.gaussian(random));
  }

  @ParameterizedTest
  @CsvSource({"0.3, true", "0.5, false", "0.6, true", "1.1, false"})
  void aFaceIsReciprocalAndPassive(double pitchWavelengths, boolean alongRows) {
    ComplexMatrix s = new DipoleFace(pitchWavelengths, alongRows).scattering(FACE, 1);
    assertThat(errorDb(s.transpose(), s)).isLessThan(-250);
    // Power iteration finds the wave that the face reflects most.
    ComplexMatrix wave = gaussian(1, 1);
    for (int i = 0; i < 50; i++) {
      wave = Products.times(Products.times(wave, s), s.adjoint());
    }
    assertThat(Products.times(wave, s).energy() / wave.energy()).isBetween(1e-3, 1.0);
  }

  @Test
  void couplingFallsWithDistanceAndDiffersAtTheRim() {
    DipoleFace face = new DipoleFace(0.5, false);
    ComplexMatrix s = face.scattering(FACE, 0.1 / face.strongestCoupling());
    ComplexMatrix weak = face.scattering(FACE, 0.001 / face.strongestCoupling());
    assertThat(Decibels.of(Math.max(weak.get(6, 7).power(), weak.get(6, 11).power())))
        .isCloseTo(-60, within(0.1));
    assertThat(s.get(5, 9).magnitude()).isBetween(0.002, 0.02);
    assertThat(s.get(0, 0).minus(s.get(7, 7)).magnitude()).isGreaterThan(0.001);
  }

  @Test
  void theEchoesAddUpToTheNetworksExactSolution() {
    Multiport network = new Multiport(FACE, 0.5, -15);
    ComplexMatrix shifters = new PatternSet(new int[][] {STATES}, StateTable.ideal(2)).matrix();
    Patch reflection = Patch.of(Map.of(7, new Complex(0, 0.3)));
    ComplexMatrix firstPass = gaussian(2, 2);
    ComplexMatrix waves = network.solve(firstPass, shifters, reflection);
    assertThat(errorDb(waves, network.solveDirectly(firstPass, shifters, reflection)))
        .isLessThan(-150);
    assertThat(errorDb(waves, firstPass)).isBetween(-30.0, -10.0);
  }

  @Test
  void couplingIsNotLinearInThePatternAndLeavesTheTruthAlone() {
    Scene coupled = bench("ms1_mutual_db = -15").draw(1);
    Scene plain = bench().draw(1);
    assertThat(coupled.truth().cascade().distanceSquared(plain.truth().cascade())).isZero();
    // Every element a quarter of a turn on: one pass turns by j, and three passes by -j.
    ComplexMatrix turned =
        coupled.channel(1, 1, Arrays.stream(STATES).map(k -> (k + 1) % 4).toArray());
    ComplexMatrix y = coupled.channel(1, 1, STATES);
    ComplexMatrix linear = ComplexMatrix.of(3, 2, (r, t) -> y.get(r, t).times(new Complex(0, 1)));
    assertThat(errorDb(turned, linear)).isBetween(-25.0, -5.0);
    assertThat(
            errorDb(
                bench("ms1_mutual_db = -100").draw(1).channel(1, 1, STATES),
                plain.channel(1, 1, STATES)))
        .isLessThan(-150);
  }

  @Test
  void measuresWhatTheRadioHearsAtEachPositionAndFrequency() {
    TestScene bench =
        bench(
                "ms1_mutual_db = -15",
                "ms2_reflection_db = -10",
                "ms2_footprint_db = -15",
                "snapshot_phase_deg = 2",
                "ms1_state_error_deg = [0, 20, 0, 20]",
                "delay_spread_ns = 50")
            .patterns(new PatternSet(new int[][] {STATES}, StateTable.ideal(2)));
    Measurement measured = bench.measure(1);
    for (int u : new int[] {11, 0, 5}) {
      Scene fresh = bench.draw(1);
      ComplexMatrix y = ComplexMatrix.of(3, 2, (r, t) -> measured.y().get(r, t, 0, u));
      int row = u / 4;
      assertThat(errorDb(fresh.channel(row, u % 4, STATES), y)).isLessThan(-250);
      assertThat(errorDb(fresh.channel(row, u % 4, STATES, new double[2]), y)).isLessThan(-250);
    }
  }

  @Test
  void ms2ReflectsOnlyWhileItIsOverMs1() {
    Scene plain = bench("ms1_mutual_db = -15").draw(1);
    Scene reflecting = bench("ms1_mutual_db = -15", "ms2_reflection_db = -10").draw(1);
    assertThat(errorDb(reflecting.channel(1, 1, STATES), plain.channel(1, 1, STATES)))
        .isBetween(-45.0, -15.0);
    assertThat(errorDb(reflecting.channel(-9, -9, STATES), plain.channel(-9, -9, STATES)))
        .isLessThan(-250);
  }

  @Test
  void theFootprintPeaksBesideMs2AndFades() {
    ComplexMatrix d = TestScene.paper().sim("ms2_footprint_db = -20").draw(1).truth().d();
    ComplexMatrix ideal = TestScene.paper().draw(1).truth().d();
    double[] byDistance = new double[4];
    for (int m = 0; m < 64; m++) {
      int away = Math.max(Math.abs(2 * (m / 8) - 7), Math.abs(2 * (m % 8) - 7)) / 2;
      byDistance[away] =
          Math.max(byDistance[away], d.get(24, m).minus(ideal.get(24, m)).magnitude());
    }
    assertThat(byDistance[0]).isZero();
    assertThat(byDistance[1]).isCloseTo(0.1, within(1e-12));
    assertThat(byDistance[3]).isBetween(0.002, byDistance[2]);
  }

  @Test
  void theTruthsStatesAndCascadeGiveTheChannel() {
    Scene scene =
        bench("ms1_state_error_deg = [0, 20, 0, 20]", "ms1_state_loss_db = [1, 1, 1, 1]").draw(1);
    Truth truth = scene.truth();
    ComplexMatrix c = ComplexMatrix.of(20, 1, (m, unused) -> truth.states().get(0, STATES[m]));
    ComplexMatrix y = Products.times(truth.cascade(), c);
    assertThat(
            errorDb(
                scene.channel(-9, -9, STATES),
                ComplexMatrix.of(3, 2, (r, t) -> y.get(3 * t + r, 0))))
        .isLessThan(-250);
    // The mean error of 10 degrees, and the loss, have gone into the cascade.
    assertThat(Math.toDegrees(truth.states().get(0, 0).phaseRad())).isCloseTo(-10, within(1e-9));
    assertThat(Math.toDegrees(truth.states().get(0, 1).phaseRad())).isCloseTo(100, within(1e-9));
  }

  @Test
  void eachSnapshotHasAPhaseOfItsOwnThatTurnsTheLeakageToo() {
    Tensor still = bench("leakage_db = 10").measure(1).y();
    Tensor turned = bench("leakage_db = 10", "snapshot_phase_deg = 2").measure(1).y();
    double squares = 0;
    for (int i = 0; i < 24 * 12; i++) {
      Complex turn = turned.get(0, 0, i % 24, i / 24).dividedBy(still.get(0, 0, i % 24, i / 24));
      Complex other = turned.get(2, 1, i % 24, i / 24).dividedBy(still.get(2, 1, i % 24, i / 24));
      assertThat(turn.minus(other).magnitude()).isLessThan(1e-9);
      squares += Math.pow(Math.toDegrees(turn.phaseRad()), 2);
    }
    assertThat(Math.sqrt(squares / (24 * 12))).isCloseTo(2, within(0.3));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ms1_state_error_deg = [0, 20]     | MS1 has 4 states
          ms1_state_loss_db = [0, -1, 0, 0] | from 0 to 100
          ms1_mutual_db = -6                | passive dipoles 0.48 wavelengths apart
          ms2_reflection_db = -10           | set ms1_mutual_db too
          """)
  void refusesWhatCannotBe(String line, String message) {
    assertThatThrownBy(() -> bench(line).draw(1))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(line.substring(0, line.indexOf(' ')))
        .hasMessageContaining(message);
  }
}
