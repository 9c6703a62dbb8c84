package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.campaign.sim.scene.TestScene;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.SurfaceKind;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The network model on the simulator's surfaces, which share no code with it. */
class NetworkTest {
  private static final FitOptions AUTO = FitOptions.of(Method.AUTO);

  private static TestScene board(String... sim) {
    return TestScene.paper()
        .kind(SurfaceKind.REFLECTIVE)
        .layers("5x5", "none")
        .antennas(1, 1)
        .slots(400)
        .checkSlots(100)
        .sim("snr_db = 40", "ms1_mutual_db = -16")
        .sim(sim);
  }

  private static TestScene layers(SurfaceKind kind, String... sim) {
    return TestScene.paper()
        .kind(kind)
        .layers("4x5", "2x2")
        .antennas(2, 2)
        .slots(40)
        .varied()
        .checkSlots(8)
        .sim("snr_db = 40", "ms1_mutual_db = -16", "ms2_mutual_db = -14")
        .sim(sim);
  }

  private static double predictionDb(Estimate estimate) {
    return estimate.predictionError().orElseThrow().db();
  }

  @Test
  void aOneBitBoardIsFoundToReflect() {
    TestScene scene =
        board("channel = 'rician'", "leakage_db = 0")
            .patterns(PatternSet.random(400, 25, StateTable.ideal(1), 1));
    Estimate estimate = Estimator.fit(scene.measure(1), AUTO);

    assertThat(estimate.model().kind()).contains(SurfaceKind.REFLECTIVE);
    assertThat(estimate.trustworthy()).isTrue();
    assertThat(predictionDb(estimate)).isLessThan(-28);
    assertThat(estimate.expectedNmseDb())
        .isGreaterThan(
            Trial.nmseUpToGainDb(estimate.cascade(), scene.draw(1).truth().cascade()) - 3);
  }

  @Test
  void theKindThatIsSaidIsTheOneFitted() {
    Measurement said = board().measure(1).withKind(Optional.of(SurfaceKind.TRANSMISSIVE));

    assertThat(Estimator.fit(said, AUTO.withoutErrorBars()).model().kind())
        .isNotEqualTo(Optional.of(SurfaceKind.REFLECTIVE));
  }

  @Test
  void aReflectiveBoardMayHaveFreeRunningRadios() {
    Estimate estimate =
        Estimator.fit(board("snapshot_phase_deg = 180").antennas(2, 2).measure(1), AUTO);

    assertThat(estimate.terms()).contains("coupling", "snapshot_phase");
    assertThat(estimate.model().kind()).contains(SurfaceKind.REFLECTIVE);
    assertThat(predictionDb(estimate)).isLessThan(-25);
  }

  @ParameterizedTest
  @EnumSource(SurfaceKind.class)
  void anMs2ThatCouplesIsFittedBesideDriftAndLeakage(SurfaceKind kind) {
    TestScene scene = layers(kind, "drift_deg = 5", "leakage_db = 0");
    Measurement measurement = scene.measure(2);
    Estimate estimate = Estimator.fit(measurement, AUTO);

    assertThat(estimate.terms()).contains("drift", "leakage", "coupling", "ms2_ports");
    assertThat(estimate.model().kind()).contains(kind);
    assertThat(estimate.trustworthy()).isTrue();
    assertThat(predictionDb(estimate)).isLessThan(-25);
    for (int n = 0; n < 4; n++) {
      assertThat(estimate.theta().get(n).minus(scene.draw(2).truth().theta().get(n)).magnitude())
          .isLessThan(3 * estimate.thetaStd()[n])
          .isLessThan(0.1);
    }

    Estimate next =
        Estimator.fit(measurement, AUTO.withTerms(estimate.terms()).startingFrom(estimate.model()));
    assertThat(predictionDb(next)).isCloseTo(predictionDb(estimate), within(1.0));
    estimate
        .model()
        .arrays()
        .forEach(
            (name, values) ->
                assertThat(next.model().arrays().get(name).rows())
                    .as(name)
                    .isEqualTo(values.rows()));
  }

  @Test
  void aResonanceOfTheFittedTapsStaysBounded() {
    ComplexMatrix g = ComplexMatrix.ones(1, 36);
    for (double tap = 0.112; tap < 0.3; tap += 0.002) {
      ComplexMatrix taps = Products.times(tap, ComplexMatrix.ones(3, 3));
      StoredModel model =
          new StoredModel(
              new GridSize(6, 6),
              g,
              g.transpose(),
              g,
              List.of(Complex.ONE),
              new ComplexMatrix(1, 1),
              Map.of("coupling_taps", taps));

      // Without coupling the path is 36.
      assertThat(model.predict(0, g).get(0, 0).magnitude()).as("tap %s", tap).isLessThan(4.01 * 36);
    }
  }

  @Test
  void bouncesThatDoNotFadeAreStillSolvedFor() {
    ComplexMatrix one = ComplexMatrix.ones(1, 1);
    StoredModel model =
        new StoredModel(
            new GridSize(1, 1),
            one,
            one,
            one,
            List.of(Complex.ONE),
            new ComplexMatrix(1, 1),
            Map.of("coupling_taps", Products.times(-1.5, one)));

    assertThat(model.predict(0, one).get(0, 0).re()).isCloseTo(1 / 2.5, within(1e-9));
  }
}
