package dev.mislab.results.calibration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.estimate.ElementResponse;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.Score;
import dev.mislab.estimate.diagnosis.Diagnosis;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.model.StateTable;
import dev.mislab.results.Uncertain;
import dev.mislab.results.calibration.Calibration.Source;
import dev.mislab.results.comparison.Comparison;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CalibrationTest {
  private static final Room.Size SIZE = Room.Size.small(StateTable.ideal(2));
  private static final String LAYER = Room.LIVELY + "ms2_phase_deg = [40, 130, -100, -20]\n";
  private static final String CHANGED = LAYER.replace("130", "145");
  private static final String EDGES = LAYER + "ms2_edge_db = -10\nms2_seed = 1\n";

  @Test
  void thetaAndTheResponseLieWithinTheirErrorBars() {
    double thetaChiSquare = 0;
    double responseChiSquare = 0;
    int trials = 25;
    for (int seed = 1; seed <= trials; seed++) {
      Room room = SIZE.measure(LAYER, seed);
      Calibration calibration = room.calibration();
      for (int n = 0; n < 4; n++) {
        thetaChiSquare +=
            chiSquare(calibration.theta().get(n), room.scene().truth().theta().get(n));
      }
      ComplexMatrix d = room.scene().truth().d();
      for (int i = 0; i < 9 * 16; i++) {
        responseChiSquare +=
            chiSquare(calibration.response().get(i / 16).get(i % 16), d.get(i / 16, i % 16));
      }
    }
    assertThat(thetaChiSquare / (trials * 4)).isBetween(0.7, 1.35);
    assertThat(responseChiSquare / (trials * 9 * 16)).isBetween(0.7, 1.1);
  }

  @Test
  void phaseAndLossHaveHalfTheVarianceEach() {
    ElementResponse element =
        new Uncertain(Complex.polar(0.5, Math.PI / 2), 0.01 * Math.sqrt(2)).asPhaseAndLoss();
    assertThat(element.phaseDeg()).isCloseTo(90, within(1e-9));
    assertThat(element.lossDb()).isCloseTo(6.0206, within(1e-4));
    assertThat(element.phaseStdDeg()).isCloseTo(1.1459, within(1e-4));
    assertThat(element.lossStdDb()).isCloseTo(0.1737, within(1e-4));
  }

  @Test
  void fourRoomsHalveTheErrorBars() {
    List<Survey> surveys =
        IntStream.rangeClosed(1, 4).mapToObj(i -> SIZE.measure(LAYER, i).survey("r" + i)).toList();
    Calibration all = Calibrator.combine(surveys);
    double single = surveys.stream().mapToDouble(s -> s.source().theta().get(0).std()).sum() / 4;
    assertThat(single / all.theta().get(0).std()).isBetween(1.9, 2.2);
    assertThat(all.findings()).isEmpty();
  }

  @Test
  void aNoisyRunHardlyMovesAPreciseOne() {
    Survey precise = SIZE.measure(LAYER + "snr_db = 40", 1).survey("precise");
    Calibration both = Calibrator.combine(List.of(SIZE.measure(LAYER, 2).survey("noisy"), precise));
    assertThat(both.theta().get(1).chiSquare(precise.source().theta().get(1))).isLessThan(0.01);
  }

  @Test
  void runsThatDisagreeAreNamedAndWidenTheBars() {
    Survey first = SIZE.measure(LAYER, 1).survey("a");
    Calibration calibration =
        Calibrator.combine(
            List.of(
                first, SIZE.measure(CHANGED, 2).survey("b"), SIZE.measure(LAYER, 3).survey("c")));
    assertThat(Finding.warnings(calibration.findings()))
        .singleElement()
        .asString()
        .contains("disagree", "b the most");
    assertThat(calibration.theta().get(1).std()).isGreaterThan(first.source().theta().get(1).std());
  }

  @Test
  void theSameDataCountsOnceEvenScaledRoundedAndCut() {
    Room room = SIZE.measure(LAYER, 1);
    Room part = Room.of(SIZE, room.scene(), scaledPart(room.measurement(), 6));
    Calibration calibration =
        Calibrator.combine(List.of(part.survey("part"), room.survey("run"), room.survey("again")));
    assertThat(calibration.sources()).extracting(Source::name).containsExactly("run");
    assertThat(calibration.theta()).isEqualTo(room.calibration().theta());
    assertThat(calibration.findings())
        .extracting(Finding::code)
        .containsExactly("shared_data", "shared_data");
  }

  @Test
  void aRepeatInTheSameRoomIsNewData() {
    Room room = SIZE.measure(LAYER, 1);
    Room repeat = Room.of(SIZE, room.scene(), room.scene().measure(2));
    assertThat(Calibrator.combine(List.of(room.survey("a"), repeat.survey("b"))).sources())
        .hasSize(2);
  }

  @Test
  void onlyAChangeBeyondTheErrorBarsIsFlagged() {
    Calibration before = SIZE.measure(LAYER, 1).calibration();
    for (int seed = 2; seed <= 12; seed++) {
      Calibration same = SIZE.measure(LAYER, seed).calibration();
      assertThat(Comparison.of("a", before, "b", same).changed()).isFalse();
    }
    Comparison comparison = Comparison.of("a", before, "b", SIZE.measure(CHANGED, 2).calibration());
    assertThat(comparison.toJson().get("theta"))
        .extracting(change -> change.get("changed").asBoolean())
        .containsExactly(false, true, false, false);
    assertThat(comparison.toJson().at("/theta/1/phase_deg").asDouble()).isCloseTo(15, within(5.0));
    assertThat(Comparison.of("a", before, "b", before).findings().get(0).code())
        .isEqualTo("shared_data");
  }

  @Test
  void aLayerThatIsNotIdealIsMeasuredAndUsedByPosition() {
    Calibration ideal = SIZE.measure(LAYER + "snr_db = 25", 1).calibration();
    Calibration edged = SIZE.measure(EDGES + "snr_db = 25", 2).calibration();
    assertThat(ideal.ideal()).isTrue();
    assertThat(ideal.departureDb()).isCloseTo(ideal.noiseDb(), within(2.0));
    assertThat(edged.ideal()).isFalse();
    assertThat(edged.departureDb()).isGreaterThan(edged.noiseDb() + 10);
    assertThat(Comparison.of("a", ideal, "b", edged).toJson().get("response_changed").asBoolean())
        .isTrue();

    Room next = SIZE.measure(EDGES, 3);
    assertThat(residualWith(edged, next)).isLessThan(0.5);
    assertThat(residualWith(ideal, next)).isGreaterThan(0.8);
  }

  @Test
  void aCalibrationServesAnotherRoomAndIsContradictedByAnotherLayer() {
    Calibration calibration = SIZE.measure(LAYER + "snr_db = 20", 1).calibration();
    Room next = SIZE.measure(LAYER, 2);
    assertThat(Score.nmseDb(fitWith(calibration, next).cascade(), next.scene().truth().cascade()))
        .isLessThan(-19);
    assertThat(calibration.contradictions("c.json", next.estimate())).isEmpty();
    assertThat(calibration.contradictions("c.json", SIZE.measure(CHANGED, 2).estimate()))
        .singleElement()
        .asString()
        .contains("contradicts c.json", "MS2 element 2")
        .doesNotContain("element 1");
  }

  @Test
  void aWarningAboutThetaComesBackWithTheCalibration() {
    Room shifted = SIZE.measure(LAYER + "snr_db = 25\nmistake_origin_elements = [0.1, 0]", 1);
    Estimate diagnosed = shifted.estimate().withFindings(Diagnosis.examine(shifted.estimate()));
    Calibration biased =
        new Room(SIZE, shifted.scene(), shifted.measurement(), diagnosed).calibration();
    Calibration right = SIZE.measure(LAYER, 2).calibration();

    assertThat(Comparison.of("old.json", biased, "new.json", right).findings())
        .singleElement()
        .asString()
        .contains("ms2_misaligned", "old.json");
    assertThat(biased.requireFits("old.json", right.conditions(), new int[] {0}))
        .extracting(Finding::code)
        .containsExactly("ms2_misaligned");
  }

  @Test
  void aCalibrationFarCoarserThanTheDataIsWarnedOf() {
    Calibration calibration = SIZE.measure(LAYER, 1).calibration();
    Estimate fine = SIZE.measure(LAYER + "snr_db = 40", 2).estimate();
    assertThat(calibration.contradictions("c.json", fine))
        .singleElement()
        .asString()
        .contains("more finely than c.json");
  }

  @Test
  void anotherGeometryCarrierOrPitchIsRefused() {
    Calibration calibration = SIZE.measure(LAYER, 1).calibration();
    Conditions own = calibration.conditions();
    int[] positions = {0};
    for (Conditions other :
        List.of(
            new Conditions(Geometry.parse("4x4", "1x4"), own.carrierHz(), own.pitchMm()),
            new Conditions(own.geometry(), OptionalDouble.of(3.51e9), own.pitchMm()),
            new Conditions(own.geometry(), own.carrierHz(), OptionalDouble.of(20)))) {
      assertThatThrownBy(() -> calibration.requireFits("c.json", other, positions))
          .isInstanceOf(InputException.class)
          .hasMessageContainingAll(own.describe(), other.describe());
    }
    Conditions unknown =
        new Conditions(own.geometry(), OptionalDouble.empty(), OptionalDouble.empty());
    assertThat(calibration.requireFits("c.json", unknown, positions).get(0))
        .extracting(Finding::code)
        .isEqualTo("carrier_unknown");
  }

  @Test
  void aPositionThatWasNotMeasuredIsServedByAFootprintAndElseRefused() {
    Room room = SIZE.measure(EDGES + "snr_db = 25", 1);
    Calibration part = Room.of(SIZE, room.scene(), scaledPart(room.measurement(), 8)).calibration();
    Calibration byPosition =
        new Calibration(
            part.conditions(),
            part.theta(),
            false,
            List.of(),
            part.ms1(),
            part.response(),
            part.sources(),
            part.findings());
    int[] last = {8};

    assertThat(part.requireFits("c.json", room.conditions(), last)).isEmpty();
    assertThat(Score.nmseDb(part.d().selectRows(last), room.scene().truth().d().selectRows(last)))
        .isLessThan(-30);
    assertThatThrownBy(() -> byPosition.requireFits("c.json", room.conditions(), new int[] {8}))
        .hasMessageContaining("no response for position 9");
  }

  @Test
  void onePositionCannotCalibrate() {
    Room room = SIZE.measure(LAYER, 1);
    assertThatThrownBy(
            () -> Room.of(SIZE, room.scene(), scaledPart(room.measurement(), 1)).survey("one"))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("positions");
  }

  private static double chiSquare(Uncertain measured, Complex truth) {
    return measured.chiSquare(new Uncertain(truth, 0));
  }

  private static double residualWith(Calibration calibration, Room room) {
    return fitWith(calibration, room).residualOverNoiseDb();
  }

  private static Estimate fitWith(Calibration calibration, Room room) {
    ComplexMatrix d = calibration.d();
    return Estimator.fit(room.measurement(), FitOptions.of(Method.BALS).withResponse(d));
  }

  /** The first positions, scaled and in single precision. */
  private static Measurement scaledPart(Measurement whole, int positions) {
    Tensor y = new Tensor(SIZE.rx(), SIZE.tx(), whole.y().slots(), positions);
    for (int u = 0; u < positions; u++) {
      ComplexMatrix slab = whole.y().slab(u);
      for (int p = 0; p < slab.rows(); p++) {
        for (int s = 0; s < slab.columns(); s++) {
          Complex value = slab.get(p, s).times(1000);
          y.slab(u).set(p, s, new Complex((float) value.re(), (float) value.im()));
        }
      }
    }
    return Measurement.of(
        whole.geometry(), y, whole.patterns().at(0), Arrays.copyOf(whole.positions(), positions));
  }
}
