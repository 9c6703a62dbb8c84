package dev.mislab.results.comparison;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Finding;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import dev.mislab.results.Analysis;
import dev.mislab.results.Readings.Reading;
import dev.mislab.results.SavedResult;
import dev.mislab.results.calibration.Room;
import dev.mislab.results.comparison.Comparison.Answer;
import dev.mislab.testing.Trials;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ComparisonTest {
  private static final Room.Size SIZE = Room.Size.small(StateTable.ideal(2));
  private static final String LAYER = "snr_db = 25\nms2_phase_deg = [40, 130, -100, -20]\n";

  /** Every pair among a few runs of one bench, each with its own noise and patterns. */
  @ParameterizedTest
  @Timeout(value = 30, unit = TimeUnit.MINUTES)
  @CsvSource({
    "4, 2, 24, ''",
    "4, 2, 8, snr_db = 20",
    "1, 1, 24, snr_db = 20",
    "2, 2, 24, drift_deg = 5;leakage_db = 0;ms2_loss_db = [1.5]"
  })
  void anUnchangedBenchIsNotCalledChanged(int rx, int tx, int slots, String sim) {
    assertNoAlarms(
        Room.Size.of("4x4", rx, tx, slots, StateTable.ideal(2)), sim, Trials.of(1, 20).count(), 5);
  }

  @ParameterizedTest
  @Tag("slow")
  @Timeout(value = 60, unit = TimeUnit.MINUTES)
  @ValueSource(
      strings = {
        "snr_db = 20;ms1_state_error_deg = [0, 1.5, 0, 0]",
        "snr_db = 30;snapshot_phase_deg = 2;ms2_edge_db = -25",
        "snr_db = 30;ms1_mutual_db = -16;ms1_state_error_deg = [0, -15, -15, -15]"
      })
  void norIsOneWithAPhysicalSurface(String sim) {
    assertNoAlarms(
        Room.Size.of("4x4", 2, 2, 32, StateTable.ideal(2)), sim, Trials.of(2, 10).count(), 4);
  }

  @Test
  void aCommonGainIsStatedButIsNoChange() {
    Comparison comparison = afterChanging((pair, m) -> Complex.polar(0.5, 1));

    assertThat(comparison.answer()).isEqualTo(Answer.SAME);
    assertThat(comparison.headline()).endsWith("a common gain of -6.0 dB");
    assertThat(comparison.toJson().at("/cascade/gain_phase_deg").asDouble())
        .isCloseTo(57.3, within(0.5));
  }

  @Test
  void oneChangedElementIsNamedAlone() {
    Comparison comparison = afterChanging((pair, m) -> Complex.polar(1, m == 5 ? 1 : 0));
    JsonNode cascade = comparison.toJson().get("cascade");

    assertThat(comparison.answer()).isEqualTo(Answer.CHANGED);
    assertThat(changed(cascade.get("elements"))).containsExactly(5);
    assertThat(cascade.at("/elements/5/phase_deg").asDouble()).isCloseTo(57.3, within(2.0));
    assertThat(cascade.get("explained_by_antenna_gains").asBoolean()).isFalse();
  }

  @Test
  void aTurnedReceiveChannelIsExplained() {
    JsonNode cascade =
        afterChanging((r, m) -> Complex.polar(1, r == 1 ? 0.3 : 0)).toJson().get("cascade");

    assertThat(cascade.get("changed").asBoolean()).isTrue();
    assertThat(cascade.get("explained_by_antenna_gains").asBoolean()).isTrue();
  }

  @Test
  void aChangeOfThetaOrOfAStateIsFoundWhereItIs() {
    SavedResult before = run(SIZE, LAYER, 1, 1);
    Comparison layer = Comparison.of(before, run(SIZE, LAYER.replace("130", "134"), 1, 2));
    Comparison states =
        Comparison.of(before, run(SIZE, LAYER + "ms1_state_error_deg = [0, 20, 0, 20]", 1, 2));

    assertThat(layer.headline()).endsWith(": MS2's response");
    assertThat(changed(layer.toJson().get("theta"))).containsExactly(1);
    assertThat(layer.toJson().at("/theta/1/phase_deg").asDouble()).isCloseTo(4, within(1.0));
    assertThat(states.headline()).endsWith(": MS1's states");
    assertThat(
            states.toJson().at("/states/1/phase_deg").asDouble()
                - states.toJson().at("/states/0/phase_deg").asDouble())
        .isCloseTo(20, within(1.0));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3})
  void oneChangedStateIsMarkedAlone(int state) {
    int[] errorsDeg = new int[4];
    errorsDeg[state] = 20;
    SavedResult after =
        run(SIZE, LAYER + "ms1_state_error_deg = " + Arrays.toString(errorsDeg), 1, 2);

    JsonNode states = Comparison.of(run(SIZE, LAYER, 1, 1), after).toJson().get("states");

    assertThat(changed(states)).containsExactly(state);
    assertThat(states.get(state).get("phase_deg").asDouble()).isCloseTo(20, within(1.0));
  }

  @Property(tries = 200, seed = "1")
  void ofNoisyPowersOnlyOneThatHasChangedIsMarked(
      @ForAll long seed, @ForAll @IntRange(min = 5, max = 60) int count) {
    SplittableRandom random = new SplittableRandom(seed);
    double[] powers = random.doubles(count, 1, 100).toArray();
    BiFunction<Double, Double, List<Reading>> measure =
        (gain, first) ->
            IntStream.range(0, count)
                .mapToObj(
                    i -> {
                      double power = gain * powers[i] * (i == 0 ? first : 1);
                      double std = 0.02 * Math.sqrt(power);
                      return new Reading(
                          0, i, power + std * random.nextGaussian(), std, new ComplexMatrix(1, 1));
                    })
                .toList();

    CascadeChange same = CascadeChange.ofPowers(measure.apply(1.0, 1.0), measure.apply(2.0, 1.0));
    CascadeChange halved = CascadeChange.ofPowers(measure.apply(1.0, 1.0), measure.apply(2.0, 0.5));

    assertThat(same.changed()).isFalse();
    assertThat(same.gainDb()).isCloseTo(3.01, within(0.1));
    assertThat(halved.changedElements()).containsExactly(0);
  }

  @Test
  void nothingIsClaimedOfAnUnsoundResultOrOfAnotherShape() {
    SavedResult good = run(SIZE, LAYER, 1, 1);
    Comparison otherShape =
        Comparison.of(good, run(Room.Size.of("4x4", 2, 4, 24, StateTable.ideal(2)), LAYER, 1, 2));

    assertThat(Comparison.of(good, run(SIZE, "snr_db = -25", 1, 2)).answer())
        .isEqualTo(Answer.UNKNOWN);
    assertThat(otherShape.answer()).isEqualTo(Answer.UNKNOWN);
    assertThat(otherShape.findings()).extracting(Finding::code).containsExactly("not_compared");
    assertThat(Comparison.of(good, good).findings())
        .extracting(Finding::code)
        .containsExactly("shared_data");
  }

  /** The places in a list, from 0, of the entries that have changed. */
  private static int[] changed(JsonNode list) {
    return IntStream.range(0, list.size())
        .filter(i -> list.get(i).get("changed").asBoolean())
        .toArray();
  }

  private static void assertNoAlarms(Room.Size size, String sim, int benches, int repeats) {
    Map<Answer, Integer> answers = new EnumMap<>(Answer.class);
    for (int bench = 1; bench <= benches; bench++) {
      List<SavedResult> earlier = new ArrayList<>();
      for (int repeat = 1; repeat <= repeats; repeat++) {
        SavedResult next = run(size, sim.replace(';', '\n'), bench, 10L * bench + repeat);
        earlier.forEach(
            other -> answers.merge(Comparison.of(other, next).answer(), 1, Integer::sum));
        earlier.add(next);
      }
    }
    System.out.println(
        size.rx()
            + "x"
            + size.tx()
            + ", "
            + size.patterns().slots()
            + " slots, "
            + sim
            + ": "
            + answers);
    assertThat(answers).containsKey(Answer.SAME).doesNotContainKey(Answer.CHANGED);
  }

  /** Compares a run with its repeat, whose G has been multiplied entry by entry. */
  private static Comparison afterChanging(ComplexMatrix.Entries factor) {
    SavedResult repeat = run(SIZE, LAYER, 1, 2);
    SavedResult.Fit fit = repeat.fit();
    StoredModel model = repeat.model();
    ComplexMatrix g = Products.elementwise(model.g(), ComplexMatrix.of(4, 16, factor));
    StoredModel changed =
        new StoredModel(
            model.ms1(), g, model.h(), model.d(), model.drift(), model.leakage(), model.arrays());
    return Comparison.of(
        run(SIZE, LAYER, 1, 1),
        new SavedResult(
            repeat.path(),
            repeat.run(),
            repeat.layers(),
            repeat.positions(),
            repeat.table(),
            true,
            repeat.carrierHz(),
            repeat.notes(),
            repeat.usableSlabs(),
            repeat.noiseVariance(),
            new SavedResult.Fit(
                changed,
                fit.cascadeStd(),
                fit.theta(),
                fit.thetaStd(),
                fit.arrays(),
                fit.phasesRad(),
                fit.method(),
                fit.terms(),
                fit.predictionError(),
                fit.findings()),
            List.of()));
  }

  private static SavedResult run(Room.Size size, String sim, long bench, long seed) {
    Measurement measurement = size.varied(size.scene(sim, bench), seed);
    return SavedResult.of(
        Path.of("run"), Analysis.of(measurement, FitOptions.of(Method.AUTO), true));
  }
}
