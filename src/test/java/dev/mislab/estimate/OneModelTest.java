package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.estimate.model.Jacobian;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Waves;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Selection;
import dev.mislab.estimate.solver.Als;
import dev.mislab.estimate.solver.LevenbergMarquardt;
import dev.mislab.estimate.solver.Solver;
import dev.mislab.estimate.solver.Starts;
import dev.mislab.estimate.terms.IdealLayer;
import dev.mislab.estimate.terms.StoredModel;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Terms combine freely, can be fixed, and work at the edges of the data. */
class OneModelTest {
  private static final FitOptions AUTO = FitOptions.of(Method.AUTO);

  private static PhysicalTrial tiny() {
    return PhysicalTrial.small().with(t -> t.geometry = Geometry.parse("4x4", "2x2"));
  }

  @Test
  void aFreeDCombinesWithStatesAndPhases() {
    PhysicalTrial.Draw draw =
        tiny()
            .with(t -> t.statesDeg = new double[] {0, 75, 165, 255})
            .with(t -> t.jitterDeg = 4)
            .draw(1);
    Estimate estimate =
        Estimator.fit(draw.measurement(), FitOptions.of(Method.TALS).withRoomTerms());

    assertThat(estimate.method()).isEqualTo(Method.TALS);
    // A free D takes in the mean phase of each position, which then counts as drift.
    assertThat(estimate.terms()).containsExactly("drift", "states", "snapshot_phase");
    assertThat(estimate.verdict()).isEqualTo(Verdict.SOUND);
    assertThat(draw.nmseDb(estimate)).isLessThan(-38);
    // These error bars come from refits. They include the mean phase of the first position.
    double commonPhase = Math.pow(Math.toRadians(4), 2) / 32;
    assertThat(Decibels.of(Decibels.toPowerRatio(draw.nmseDb(estimate)) + commonPhase))
        .isCloseTo(estimate.expectedNmseDb(), within(2.5));
  }

  @Test
  void fixedTermsAreFittedAndANeighbourSavesTheSearch() {
    Measurement first = tiny().with(t -> t.coupling = 0.15).draw(1).measurement();
    PhysicalTrial.Draw next = tiny().with(t -> t.coupling = 0.155).draw(1);
    FitOptions fixed = AUTO.withTerms(List.of("leakage", "coupling")).withoutErrorBars();
    long[] steps = new long[2];
    Estimate cold = Estimator.fit(first, fixed.withProgress((done, total) -> steps[0] = done));
    Estimate warm =
        Estimator.fit(
            next.measurement(),
            fixed.startingFrom(cold.model()).withProgress((done, total) -> steps[1] = done));

    assertThat(warm.terms()).containsExactly("leakage", "coupling");
    assertThat(next.nmseDb(warm)).isLessThan(-38);
    assertThat(steps[1]).isLessThan(steps[0] * 2 / 3);
    assertThat(Estimator.fit(first, AUTO.withTerms(List.of())).terms()).isEmpty();
  }

  @Test
  void fewerThanEightSlotsCanShowCoupling() {
    PhysicalTrial trial = PhysicalTrial.small().with(t -> t.coupling = 0.15);
    trial.geometry = Geometry.parse("5x5", "1x1");
    trial.slots = 7;
    trial.rx = 3;
    trial.tx = 3;

    assertThat(Estimator.fit(trial.draw(1).measurement(), AUTO.withoutErrorBars()).terms())
        .contains("coupling");
  }

  @Test
  void aJointFitThatRunsOutOfStepsHasNotConverged() {
    Observations data = Observations.of(tiny().draw(1).measurement());
    Model start = new Starts(data, 1).start(Model.blank(data, new IdealLayer(data.window())), 3);
    Observations gaps = data.without(new BitSet());

    assertThat(LevenbergMarquardt.roughly(gaps, start, 1).converged()).isFalse();
    assertThat(LevenbergMarquardt.roughly(gaps, Als.refine(data, start).model(), 5).converged())
        .isTrue();
  }

  @Test
  void aJointFitThatGivesUpHasNotConverged() {
    Observations data = Observations.of(tiny().draw(1).measurement());
    Model fitted = Selection.linear(data, new IdealLayer(data.window()), AUTO).model();
    // This term claims a slope that it does not have, so no step gains what it promises.
    Term liar =
        new Term() {
          @Override
          public String key() {
            return "liar";
          }

          @Override
          public ComplexMatrix values() {
            return new ComplexMatrix(1, 1);
          }

          @Override
          public ComplexMatrix applied(ComplexMatrix patterns) {
            return Products.plus(patterns, 0.2, patterns.conjugate());
          }

          @Override
          public List<Jacobian.Slope> slopes(Jacobian at) {
            int[] all = IntStream.range(0, 16).toArray();
            ComplexMatrix wave =
                Products.elementwise(
                    at.forEachTransmitter(at.batch().c().conjugate()), at.forward().incident());
            return List.of(new Jacobian.Slope(0, Waves.Place.TRANSMITTED, wave, all, all));
          }
        };

    assertThat(Solver.refine(data, fitted.with(liar)).converged()).isFalse();
  }

  @Test
  void aPassiveSurfaceWithAHighLoopGainIsPredicted() {
    ComplexMatrix face = new ComplexMatrix(5, 5);
    face.set(2, 2, new Complex(Math.sqrt(0.97), 0));
    ComplexMatrix one = ComplexMatrix.ones(1, 1);
    StoredModel model =
        new StoredModel(
            new GridSize(1, 1),
            one,
            one,
            one,
            List.of(Complex.ONE),
            new ComplexMatrix(1, 1),
            Map.of("coupling_input", face, "coupling_output", face));

    assertThat(model.predict(0, one).get(0, 0).re()).isCloseTo(1 / 0.03, within(0.02));
  }
}
