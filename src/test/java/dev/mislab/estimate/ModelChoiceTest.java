package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Finding;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.sim.scene.TestScene;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Selection;
import dev.mislab.estimate.terms.IdealLayer;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import java.util.List;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The right terms are switched on, and a wrong model is never called good. */
class ModelChoiceTest {
  @ParameterizedTest
  @CsvSource({
    "AUTO, 0, 0",
    "AUTO, 10, 0",
    "AUTO, 0, 0.3",
    "AUTO, 10, 1",
    "AUTO, 120, 20",
    "BALS, 10, 1",
    "STRUCTURED, 10, 1"
  })
  void modelsDriftAndLeakageOnlyWhenTheyAreThere(Method method, double driftDeg, double leakage) {
    Trial trial = Trial.small().room(driftDeg, leakage).draw(1);
    Estimate estimate = trial.fit(method);
    assertThat(estimate.hasDrift()).isEqualTo(driftDeg > 0);
    assertThat(estimate.hasLeakage()).isEqualTo(leakage > 0);
    assertThat(trial.nmseDb(estimate)).isLessThan(trial.boundDb() + 2);
    assertThat(estimate.warnings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"AUTO, 0, 0", "AUTO, 10, 1", "BALS, 10, 1", "TALS, 0, 0"})
  void patternsMayDifferByPosition(Method method, double driftDeg, double leakage) {
    Trial trial = Trial.small().varied().room(driftDeg, leakage).snrDb(20).draw(1);
    Estimate estimate = trial.fit(method);
    assertThat(estimate.hasDrift()).isEqualTo(driftDeg > 0);
    assertThat(estimate.hasLeakage()).isEqualTo(leakage > 0);
    assertThat(trial.nmseDb(estimate)).isLessThan(trial.boundDb() + 2);
    assertThat(estimate.expectedNmseDb()).isCloseTo(trial.nmseDb(estimate), within(1.5));
    assertThat(estimate.trustworthy()).isTrue();
  }

  @Test
  void driftIsOneAtTheFirstPositionVisited() {
    Scene scene =
        TestScene.paper().layers("4x4", "2x2").route(7, 2, 0, 5).sim("drift_deg = 40").draw(1);
    Estimate estimate = Estimator.fit(scene.measure(1), FitOptions.of(Method.AUTO));
    assertThat(estimate.drift().get(3).minus(Complex.ONE).magnitude()).isLessThan(1e-12);
    assertThat(Score.nmseDb(estimate.cascade(), scene.truth().cascade())).isLessThan(-22);
  }

  @Test
  void autoFitsAFootprintForALayerWithEdgesAndSaysSo() {
    Trial trial = Trial.small().edge(0.5).room(10, 1).snrDb(30).draw(1);
    Estimate auto = trial.fit(Method.AUTO);
    assertThat(auto.method()).isEqualTo(Method.STRUCTURED);
    assertThat(auto.choice()).contains("drift, leakage and footprint");
    assertThat(auto.trustworthy()).isTrue();
    assertThat(trial.nmseDb(auto)).isLessThan(-35);
    assertDistrusted(trial.fit(Method.STRUCTURED), "layer_misfit");
  }

  @Test
  void autoFreesDForALayerThatDiffersByPositionAndSaysSo() {
    Trial trial = Trial.small().room(10, 1).snrDb(30).draw(1);
    ComplexMatrix c = trial.measurement().patterns().at(0);
    // A warped MS2 does something else to its first element at every position.
    Geometry geometry = trial.measurement().geometry();
    Trial warped =
        trial.changed(
            (p, s, u, y) -> {
              int m = geometry.covered(u, 0);
              return y.plus(
                  trial.cascade().get(p, m).times(c.get(s, m)).times(Complex.polar(0.3, 2.0 * u)));
            });
    Estimate auto = warped.fit(Method.AUTO);
    assertThat(auto.method()).isEqualTo(Method.TALS);
    assertThat(auto.choice()).contains("free D", "drift and leakage");
    assertThat(auto.trustworthy()).isTrue();
    assertThat(trial.nmseDb(auto)).isLessThan(-35);
  }

  @Test
  void plainTalsNamesWhatItIgnores() {
    assertDistrusted(Trial.small().room(0, 1).draw(1).fit(Method.TALS), "unmodelled_leakage");
    Trial drifting = Trial.small().room(20, 0).draw(1);
    assertDistrusted(drifting.fit(Method.TALS), "unmodelled_drift");
    Estimate withTerms =
        Estimator.fit(drifting.measurement(), FitOptions.of(Method.TALS).withRoomTerms());
    Trial still = Trial.small().draw(1);
    assertThat(Trial.nmseUpToGainDb(withTerms.cascade(), drifting.cascade()))
        .isLessThan(still.nmseDb(still.fit(Method.TALS)) + 1);
  }

  @Test
  void balsWarnsWhenTheDataContradictsItsD() {
    Trial trial = Trial.paper().draw(1);
    List<Complex> theta =
        trial.truth().theta().stream()
            .map(t -> t.times(Complex.polar(1, Math.toRadians(3))))
            .toList();
    FitOptions options =
        FitOptions.of(Method.BALS)
            .withResponse(trial.measurement().geometry().idealResponse(theta));
    assertDistrusted(Estimator.fit(trial.measurement(), options), "layer_misfit");
  }

  @Test
  void patternsOtherThanThoseAppliedAreNotAGoodFit() {
    Measurement y = Trial.small().draw(1).measurement();
    ComplexMatrix wrong =
        Products.plus(
            y.patterns().at(0), 0.3, Trial.small().draw(2).measurement().patterns().at(0));
    Measurement mislabelled = Measurement.of(y.geometry(), y.y(), wrong, y.positions());
    assertDistrusted(Estimator.fit(mislabelled, FitOptions.of(Method.AUTO)), "model_error");
  }

  @Test
  void couplingThatNoTermExplainsLimitsTheEstimateAndWidensItsErrorBars() {
    Scene scene = TestScene.paper().layers("4x4", "2x2").sim("ms1_coupling_db = -20").draw(1);
    Estimate estimate = Estimator.fit(scene.measure(1), FitOptions.of(Method.AUTO));
    assertThat(estimate.verdict()).isEqualTo(Verdict.LIMITED);
    assertThat(Score.nmseDb(estimate.cascade(), scene.truth().cascade()))
        .isLessThan(estimate.expectedNmseDb() + 5);
  }

  @Test
  void aResidualAboveTheReceiversNoiseIsNotAGoodFit() {
    Trial trial = Trial.small().draw(1);
    Measurement y = trial.measurement();
    OptionalDouble quarter = OptionalDouble.of(trial.noiseVariance() / 4);
    Estimate estimate =
        Estimator.fit(
            new Measurement(
                y.geometry(), y.y(), y.patterns().at(0), y.positions(), y.visitOrder(), quarter),
            FitOptions.of(Method.AUTO));
    assertDistrusted(estimate, "model_error");
    assertThat(estimate.residualOverNoiseDb()).isBetween(5.7, 6.3);
  }

  @Test
  void pureNoiseIsNotAGoodFit() {
    SplittableRandom random = new SplittableRandom(1);
    Trial noise = Trial.small().draw(1).changed((p, s, u, y) -> Complex.gaussian(random));
    assertDistrusted(noise.fit(Method.AUTO), "mostly_noise");
    assertDistrusted(noise.quickFit(Method.TALS), "mostly_noise");
  }

  @Test
  void aFitThatRanOutOfIterationsIsNotAGoodFit() {
    Observations data = Observations.of(Trial.small().draw(1).measurement());
    FitOptions options = FitOptions.of(Method.AUTO);
    Fit fit = Selection.linear(data, new IdealLayer(data.window()), options);
    Fit unfinished = new Fit(data, fit.model(), fit.errors(), false);

    assertDistrusted(
        new Assessment(
                unfinished.data().measurement(),
                unfinished,
                AntennaWeights.even(4),
                List.of(),
                options)
            .estimate(),
        "not_converged");
  }

  @Test
  void findsALeakageThatFewSlotsLetTheCascadeSoakUp() {
    Measurement y = TestScene.paper().sim("drift_deg = 5", "leakage_db = 0").slots(8).measure(4);
    assertThat(Estimator.fit(y, FitOptions.of(Method.AUTO).withoutErrorBars()).hasLeakage())
        .isTrue();
  }

  private static void assertDistrusted(Estimate estimate, String code) {
    assertThat(estimate.trustworthy()).as("%s", estimate.warnings()).isFalse();
    assertThat(estimate.findings()).extracting(Finding::code).contains(code);
  }
}
