package dev.mislab.campaign.sim.scene;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.InputException;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SceneTest {
  private static final Geometry GEOMETRY = Geometry.parse("4x5", "2x3");
  private static final PatternSet PATTERNS = PatternSet.random(24, 20, StateTable.ideal(2), 3);
  private static final int[] STATES = PATTERNS.states()[0];
  private static final ComplexMatrix C = PATTERNS.matrix();
  private static final int[] ROUTE = {2, 1, 0, 3, 4, 5, 8, 7, 6};
  private static final Scene SOUND = scene();

  private static Scene scene(String... sim) {
    return bench(sim).draw(1);
  }

  private static TestScene bench(String... sim) {
    return TestScene.paper()
        .layers("4x5", "2x3")
        .antennas(3, 2)
        .patterns(PATTERNS)
        .route(ROUTE)
        .sim(sim);
  }

  /** The model's sum, with each element weighted as given. */
  private static ComplexMatrix sum(IntFunction<Complex> weight) {
    Truth truth = SOUND.truth();
    return ComplexMatrix.of(
        3,
        2,
        (r, t) ->
            IntStream.range(0, 20)
                .mapToObj(
                    m -> truth.g().get(r, m).times(truth.h().get(m, t)).times(weight.apply(m)))
                .reduce(Complex.ZERO, Complex::plus));
  }

  private static void assertSame(ComplexMatrix actual, ComplexMatrix expected) {
    assertThat(actual.distanceSquared(expected) / expected.energy()).isLessThan(1e-24);
  }

  private static ComplexMatrix at(Scene scene, int position) {
    return scene.channel(GEOMETRY.row(position), GEOMETRY.column(position), STATES);
  }

  private static double energy(Measurement measurement) {
    return IntStream.range(0, 9).mapToDouble(u -> measurement.y().slab(u).energy()).sum();
  }

  @Test
  void followsTheModelAtEveryPosition() {
    ComplexMatrix d = GEOMETRY.idealResponse(SOUND.truth().theta());
    assertSame(SOUND.truth().d(), d);
    for (int u : ROUTE) {
      assertSame(at(SOUND, u), sum(m -> C.get(0, m).times(d.get(u, m))));
    }
  }

  @Test
  void measuresWhatTheChannelGivesWithEveryEffectOn() {
    Scene scene =
        scene(
            "snr_db = 300",
            "drift_deg = 5",
            "leakage_db = 0",
            "ms1_coupling_db = -20",
            "ms2_edge_db = -20",
            "mistake_slip_from = 5",
            "mistake_movement_positions = [2]");
    Measurement measurement = scene.measure(1);
    assertThat(measurement.visitOrder()).isEqualTo(ROUTE);
    for (int u : ROUTE) {
      assertSame(ComplexMatrix.of(3, 2, (r, t) -> measurement.y().get(r, t, 0, u)), at(scene, u));
    }
  }

  @Test
  void noiseIsSetAgainstTheSurfacePathAlone() {
    Measurement clean = scene("snr_db = 300").measure(1);
    double power = energy(clean) / (6 * 24 * 9);
    assertThat(Math.sqrt(power)).isBetween(5e-5, 2e-4);
    assertThat(Decibels.of(power / SOUND.noiseVariance())).isCloseTo(10, within(1e-9));
    assertThat(scene("leakage_db = 10").noiseVariance()).isEqualTo(SOUND.noiseVariance());

    Measurement noisy = SOUND.measure(1);
    double noise =
        IntStream.range(0, 9)
            .mapToDouble(u -> noisy.y().slab(u).distanceSquared(clean.y().slab(u)))
            .sum();
    assertThat(Decibels.of(energy(clean) / noise)).isCloseTo(10, within(0.4));
  }

  @Test
  void blendsByAreaBetweenPositionsAndIsExactNearOne() {
    ComplexMatrix blend =
        ComplexMatrix.of(
            3,
            2,
            (r, t) -> at(SOUND, 3).get(r, t).times(0.75).plus(at(SOUND, 4).get(r, t).times(0.25)));
    assertSame(SOUND.channel(1, 0.25, STATES), blend);
    assertSame(SOUND.channel(0.9992, 1.0009, STATES), at(SOUND, 4));
  }

  @Test
  void ms2MayHangOffTheEdge() {
    Complex corner = SOUND.truth().theta().get(5);
    assertSame(
        SOUND.channel(-1, -2, STATES), sum(m -> C.get(0, m).times(m == 0 ? corner : Complex.ONE)));
    assertSame(SOUND.channel(-1e12, 1e12, STATES), sum(m -> C.get(0, m)));
  }

  @Test
  void driftStartsAtOneAndWalksAlongTheRoute() {
    Scene drifting = TestScene.paper().sim("drift_deg = 5").route(allBackwards()).draw(2);
    Scene still = TestScene.paper().route(allBackwards()).draw(2);
    int[] states = new int[64];
    Complex last = Complex.ONE;
    double squares = 0;
    for (int u : allBackwards()) {
      int row = u / 7;
      Complex moved = drifting.channel(row, u % 7, states).get(0, 0);
      Complex gain = moved.dividedBy(still.channel(row, u % 7, states).get(0, 0));
      squares += Math.pow(Math.toDegrees(gain.dividedBy(last).phaseRad()), 2);
      last = gain;
    }
    assertSame(drifting.channel(6, 6, states), still.channel(6, 6, states));
    assertThat(Math.sqrt(squares / 48)).isCloseTo(5, within(1.5));
  }

  private static int[] allBackwards() {
    return IntStream.range(0, 49).map(u -> 48 - u).toArray();
  }

  @Test
  void leakageHasItsStatedPower() {
    double power = at(scene("leakage_db = -3"), 4).distanceSquared(at(SOUND, 4)) / 6;
    assertThat(Decibels.of(power / SOUND.noiseVariance())).isCloseTo(7, within(1e-9));
  }

  @Test
  void theSameMs2ServesInDifferentRooms() {
    Truth first = bench("ms2_seed = 7").draw(1).truth();
    Truth second = bench("ms2_seed = 7").draw(2).truth();
    assertThat(first.theta()).isEqualTo(second.theta()).isNotEqualTo(SOUND.truth().theta());
    assertThat(first.g().distanceSquared(second.g())).isGreaterThan(first.g().energy());

    Complex given =
        scene("ms2_phase_deg = [0, 90, 0, 0, 0, 0]", "ms2_loss_db = [20]").truth().theta().get(1);
    assertThat(given.minus(new Complex(0, 0.1)).magnitude()).isLessThan(1e-12);
  }

  @Test
  void edgesDisturbOnlyTheElementsBesideMs2() {
    ComplexMatrix edged = scene("ms2_edge_db = -20").truth().d();
    for (int m = 0; m < 20; m++) {
      boolean beside = m == 3 || m == 8 || (m >= 10 && m <= 12);
      double change = edged.get(0, m).minus(SOUND.truth().d().get(0, m)).magnitude();
      assertThat(change).isCloseTo(beside ? 0.1 : 0, within(1e-12));
    }
  }

  @Test
  void couplingReachesTheFourNeighbours() {
    Complex coupling = Complex.polar(0.1, -2 * Math.PI * 0.025 * 5.8e9 / 299_792_458);
    ComplexMatrix expected =
        sum(
            m ->
                IntStream.range(0, 20)
                    .filter(n -> Math.abs(n / 5 - m / 5) + Math.abs(n % 5 - m % 5) == 1)
                    .mapToObj(n -> C.get(0, n).times(coupling))
                    .reduce(C.get(0, m), Complex::plus));
    assertSame(scene("ms1_coupling_db = -20").channel(-9, -9, STATES), expected);
  }

  @Test
  void lineOfSightIsPlaneFarAwayAndCurvedNearby() {
    assertThat(curvatureRad("distance_m = 10000")).isLessThan(1e-3);
    assertThat(curvatureRad("distance_m = 0.3")).isGreaterThan(0.1);
  }

  private static double curvatureRad(String distance) {
    ComplexMatrix g = scene("channel = 'los'", distance).truth().g();
    Complex middle = g.get(0, 2);
    return Math.abs(g.get(0, 0).times(g.get(0, 4)).dividedBy(middle.times(middle)).phaseRad());
  }

  @Test
  void ricianMixesSightAndScatterByK() {
    ComplexMatrix sight = scene("channel = 'los'").truth().g();
    ComplexMatrix scatter = SOUND.truth().g();
    assertSame(
        scene("channel = 'rician'", "rician_k_db = 10").truth().g(),
        ComplexMatrix.of(
            3,
            20,
            (r, m) ->
                sight
                    .get(r, m)
                    .times(Math.sqrt(10 / 11.0))
                    .plus(scatter.get(r, m).times(Math.sqrt(1 / 11.0)))));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          mistake_swap_axes = true          | 1 | 3
          mistake_reverse_x = true          | 3 | 5
          mistake_reverse_y = true          | 1 | 7
          mistake_origin_elements = [1, -1] | 3 | 1
          mistake_slip_from = 5             | 3 | 3
          mistake_slip_from = 5             | 4 | 3
          mistake_slip_from = 5             | 7 | 6
          """)
  void stageMistakesPutMs2Elsewhere(String mistake, int commanded, int real) {
    assertSame(at(scene(mistake), commanded), at(SOUND, real));
  }

  @Test
  void deadElementsPassNothingAndStuckOnesIgnoreTheirState() {
    Scene scene = scene("mistake_dead_elements = [1]", "mistake_stuck_elements = [2, 3]");
    assertSame(
        scene.channel(-9, -9, STATES),
        sum(m -> m == 0 ? Complex.ZERO : m <= 2 ? Complex.ONE : C.get(0, m)));
  }

  @Test
  void deadAntennasGetNothingNotEvenLeakage() {
    ComplexMatrix whole = at(scene("leakage_db = 0"), 0);
    assertSame(
        at(scene("leakage_db = 0", "mistake_dead_rx = [2]", "mistake_dead_tx = [1]"), 0),
        ComplexMatrix.of(3, 2, (r, t) -> r == 1 || t == 0 ? Complex.ZERO : whole.get(r, t)));
  }

  @Test
  void aPersonDisturbsOnlyTheirPositions() {
    Scene scene = scene("mistake_movement_positions = [5]");
    assertSame(at(scene, 3), at(SOUND, 3));
    double power = scene.measure(1).y().slab(4).distanceSquared(SOUND.measure(1).y().slab(4));
    assertThat(Decibels.of(power / (6 * 24) / SOUND.noiseVariance())).isCloseTo(4, within(2.0));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          mistake_dead_elements = [21]      | there are 20 MS1 elements
          mistake_dead_tx = [3]             | there are 2 transmit antennas
          mistake_slip_from = 10            | there are 9 positions
          ms2_phase_deg = [1, 2]            | MS2 has 6 elements
          ms2_loss_db = [1, 2]              | or one for all
          ms2_loss_db = [-1]                | from 0 to 100
          """)
  void refusesKeysThatDoNotFitTheBench(String line, String message) {
    assertThatThrownBy(() -> scene(line))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(line.substring(0, line.indexOf(' ')))
        .hasMessageContaining(message);
  }
}
