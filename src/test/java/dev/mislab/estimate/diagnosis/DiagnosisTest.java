package dev.mislab.estimate.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Finding;
import dev.mislab.base.Progress;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.sim.scene.TestScene;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.Score;
import dev.mislab.estimate.diagnosis.FaultyBench.Case;
import dev.mislab.estimate.diagnosis.FaultyBench.Mistake;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import dev.mislab.testing.Trials;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class DiagnosisTest {
  private static final FitOptions LINEAR =
      new FitOptions(Method.STRUCTURED, 1, Optional.empty(), false, false, Progress.IGNORED);

  /** A 4x5 grid of positions, so that rows and columns cannot be confused unnoticed. */
  private static TestScene small(String lines) {
    return TestScene.paper()
        .layers("5x6", "2x2")
        .antennas(4, 3)
        .slots(36)
        .sim(FaultyBench.LIVELY_ROOM)
        .sim(lines.split(";"));
  }

  private static String onlyWarning(Estimate estimate) {
    List<String> said = FaultyBench.diagnosed(estimate);
    assertThat(said).hasSize(1);
    return said.get(0);
  }

  @ParameterizedTest
  @CsvSource({
    "mistake_swap_axes = true, axes are swapped",
    "mistake_reverse_x = true, X axis is reversed"
  })
  void namesNoWrongCauseFromTheFirstFewPositions(String mistake, String cause) {
    for (int[] route : new int[][] {{0, 1}, {0, 19}, {0, 4, 19, 15}}) {
      for (long seed = 1; seed <= 3; seed++) {
        List<String> said =
            FaultyBench.diagnosed(FaultyBench.fit(small(mistake).route(route), seed));
        assertThat(said.get(0)).containsAnyOf(cause, route.length == 2 ? "cannot tell why" : cause);
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Mistake.class)
  void namesEachMistakeAtThePapersSize(Mistake mistake) {
    Case drawn = mistake.draw(1);
    Estimate estimate =
        FaultyBench.fit(FaultyBench.paper(drawn.sim()).sim(FaultyBench.LIVELY_ROOM), 1);
    assertThat(onlyWarning(estimate)).startsWith(drawn.warning());
    assertThat(estimate.trustworthy()).isEqualTo(mistake == Mistake.MOVEMENT);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "snr_db = 300",
        "snr_db = -5",
        "channel = 'los'",
        "ms2_edge_db = -12;ms2_loss_db = [3];snr_db = 30",
        "ms1_coupling_db = -15;snr_db = 30"
      })
  void saysNothingOfASoundBench(String sim) {
    for (long seed = 1; seed <= Trials.of(1, 3).count(); seed++) {
      assertThat(FaultyBench.diagnosed(FaultyBench.fit(small(sim), seed))).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          mistake_reverse_x = true;mistake_reverse_y = true           | X axis is reversed and the stage's Y axis is reversed:
          mistake_reverse_x = true;mistake_origin_elements = [-4, 0]  | toggle reverse_x and measure again
          mistake_origin_elements = [2, -1]                           | off by +2 columns and -1 row:
          mistake_origin_elements = [0, 0.5]                          | add [0, -0.5] x pitch_mm to origin_mm
          mistake_slip_from = 2                                       | position 2 (stop 2 of 20), and MS2 was off by -1 column
          mistake_slip_from = 16                                      | position 16 (stop 20 of 20)
          mistake_slip_from = 8;mistake_slip_elements = [0.5, 0]      | position 8 (stop 8 of 20), and MS2 was off by +0.5 columns
          mistake_slip_from = 8;mistake_reverse_y = true              | also, the stage lost steps on the way to position 8
          mistake_origin_elements = [1, 0];ms2_edge_db = -15          | off by +1 column:
          mistake_swap_axes = true;snr_db = 300                       | axes are swapped:
          mistake_origin_elements = [40, 0]                           | MS2 leaves no trace
          mistake_dead_elements = [1, 2, 3];mistake_stuck_elements = [9] | MS1 elements 1 to 3, 9 are dead or stuck
          mistake_dead_rx = [1, 2, 4]                                 | receive antennas 1, 2, 4 are dead
          """)
  void namesHarderCasesOnANonSquareLayer(String sim, String expected) {
    Estimate estimate = Diagnosis.fit(small(sim).measure(1), FitOptions.of(Method.AUTO));
    assertThat(onlyWarning(estimate)).contains(expected).isEqualTo(estimate.warnings().get(0));
    assertThat(estimate.trustworthy()).isFalse();
  }

  /** Drives the faulty stage as the advice says to, and expects the channel of a sound one. */
  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 7})
  void followingTheAdviceMendsTheStage(int faults) {
    TestScene sound = TestScene.paper().layers("5x6", "2x2").antennas(4, 3).slots(36);
    Scene right = sound.draw(2);
    TestScene faulty =
        sound.sim(
            "mistake_swap_axes = " + ((faults & 1) != 0),
            "mistake_reverse_x = " + ((faults & 2) != 0),
            "mistake_reverse_y = " + ((faults & 4) != 0),
            "mistake_origin_elements = [1, 0]");
    String advice = onlyWarning(FaultyBench.fit(faulty, 2));
    Matcher move = Pattern.compile("add \\[(\\S+), (\\S+)]").matcher(advice);
    assertThat(move.find()).isTrue();
    boolean swap = advice.contains("toggle swap_axes");
    int row = 1;
    int column = 3;
    double x = (swap ? row : column) * (advice.contains("toggle reverse_x") ? -1 : 1);
    double y = (swap ? column : row) * (advice.contains("toggle reverse_y") ? -1 : 1);
    x += Double.parseDouble(move.group(1));
    y += Double.parseDouble(move.group(2));
    int[] states = new int[30];
    assertThat(
            Score.nmseDb(faulty.draw(2).channel(y, x, states), right.channel(row, column, states)))
        .isLessThan(-200);
  }

  @Test
  void namesSeveralMistakesAtOnce() {
    String sim =
        "mistake_reverse_x = true;mistake_dead_tx = [2];mistake_dead_elements = [7];"
            + "mistake_movement_positions = [4];snr_db = 20";
    assertThat(String.join("\n", FaultyBench.diagnosed(FaultyBench.fit(small(sim), 1))))
        .hasLineCount(4)
        .contains("X axis is reversed", "transmit antenna 2", "element 7 is", "during position 4;");
  }

  @Test
  void tellsAStuckElementFromAFadeByItsLeakage() {
    TestScene fewAntennas = small("mistake_stuck_elements = [9]").antennas(2, 1);
    assertThat(onlyWarning(FaultyBench.fit(fewAntennas, 1)))
        .startsWith("MS1 element 9 is dead or stuck");
  }

  /** With repeated patterns the fit absorbs coupling, which gives a dead element a false path. */
  @Test
  void findsADeadElementUnderModelError() {
    TestScene coupled = FaultyBench.coupled(FaultyBench.Size.SMALL, 4);

    Measurement dead = coupled.sim("mistake_dead_elements = [1]").measure(4);
    assertThat(Diagnosis.examine(Estimator.fit(dead, LINEAR)))
        .extracting(Finding::code)
        .containsExactly("dead_element");
  }

  @Test
  void takesNoWeakSideOfTheBeamForDeadElements() {
    Measurement lit = FaultyBench.coupled(FaultyBench.Size.SMALL, 4).measure(4);
    Measurement dark =
        FaultyBench.coupled(FaultyBench.Size.SMALL, 4)
            .sim("mistake_dead_elements = [1, 2, 7, 8, 13, 14, 19, 20, 25, 26]")
            .measure(4);
    // This blend leaves the first two columns 14 dB down.
    blend(dark.y(), lit.y(), 0.2);
    blend(dark.checks().orElseThrow().y(), lit.checks().orElseThrow().y(), 0.2);
    assertThat(Diagnosis.examine(Estimator.fit(dark, LINEAR))).isEmpty();
  }

  private static void blend(Tensor into, Tensor other, double share) {
    for (int u = 0; u < into.positions(); u++) {
      ComplexMatrix difference = Products.plus(other.slab(u), -1, into.slab(u));
      for (int p = 0; p < difference.rows(); p++) {
        Products.addRow(into.slab(u), p, new Complex(share, 0), difference, p);
      }
    }
  }

  @Test
  void worksOnATinyLayer() {
    TestScene tiny = small("mistake_slip_from = 4").layers("3x3", "2x2").antennas(2, 2).slots(16);
    for (long seed : new long[] {1, 6, 7, 10, 12}) {
      assertThat(onlyWarning(FaultyBench.fit(tiny, seed)))
          .contains("lost steps on the way to position 4");
    }
  }

  @Test
  void worksOnFourPositions() {
    TestScene corners = small("mistake_origin_elements = [0, 1]").route(0, 4, 14, 10);
    assertThat(onlyWarning(FaultyBench.fit(corners, 1))).startsWith("the origin is off by +1 row:");
  }

  @ParameterizedTest
  @EnumSource(Method.class)
  void worksWhateverTheMethod(Method method) {
    Scene scene = small("mistake_reverse_y = true").draw(1);
    FitOptions options = FitOptions.of(method).withResponse(scene.truth().d());
    assertThat(onlyWarning(Diagnosis.fit(scene.measure(1), options))).contains("toggle reverse_y");
  }

  @Test
  void admitsWhenNoSimpleMistakeExplainsThePositions() {
    Measurement sound = small("").measure(1);
    int[] shuffled = IntStream.range(0, 20).map(u -> u * 7 % 20).toArray();
    Measurement jumbled =
        Measurement.of(sound.geometry(), sound.y(), sound.patterns().at(0), shuffled);
    Estimate estimate = Diagnosis.fit(jumbled, FitOptions.of(Method.AUTO));
    assertThat(onlyWarning(estimate)).startsWith("MS2 was not where the positions say");
    assertThat(estimate.trustworthy()).isFalse();
  }

  @Test
  void anEstimateThatLeftOutAPersonIsStillRight() {
    Scene scene =
        TestScene.paper()
            .sim("mistake_movement_positions = [9, 10]", "mistake_movement_db = 5")
            .draw(1);
    Estimate estimate = Diagnosis.fit(scene.measure(1), FitOptions.of(Method.AUTO));
    assertThat(onlyWarning(estimate)).contains("positions 9, 10;");
    assertThat(estimate.trustworthy()).isTrue();
    assertThat(Score.nmseDb(estimate.cascade(), scene.truth().cascade())).isLessThan(-29);
  }

  @Test
  void oneBurstIsNotAPerson() {
    Measurement measurement = small("").measure(1);
    measurement.y().set(0, 0, 5, 3, new Complex(1e-2, 0));
    Estimate estimate = Estimator.fit(measurement, FitOptions.of(Method.AUTO));
    assertThat(estimate.outliers()).isNotEmpty();
    assertThat(Diagnosis.examine(estimate)).isEmpty();
  }

  @Test
  void fadeChanceIsThatOfAProductOfExponentials() {
    // 1 - 2 K1(2), from tables of the Bessel function.
    assertThat(DeadChannelCheck.fadeChance(1, 1, 1)).isCloseTo(1 - 2 * 0.13986588, within(1e-6));
    assertThat(DeadChannelCheck.fadeChance(0.05, 8, 4) / DeadChannelCheck.fadeChance(0.05, 4, 8))
        .isCloseTo(1, within(1e-6));
  }
}
