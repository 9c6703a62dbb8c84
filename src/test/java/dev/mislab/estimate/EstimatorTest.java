package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.StoppedException;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.results.Analysis;
import java.io.IOException;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class EstimatorTest {
  @ParameterizedTest
  @EnumSource(Method.class)
  void reachesTheBoundAtPaperSizeWithNoAlignment(Method method) {
    Trial trial = Trial.paper().draw(1);
    Estimate estimate = trial.quickFit(method);
    assertThat(trial.nmseDb(estimate)).isCloseTo(trial.boundDb(), within(0.5));
    assertThat(Score.nmseDb(estimate.d(), trial.d())).isLessThan(method == Method.TALS ? -22 : -48);
    assertThat(estimate.method()).isEqualTo(method == Method.AUTO ? Method.STRUCTURED : method);
    assertThat(estimate.warnings()).isEmpty();
    assertThat(estimate.trustworthy()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "4x4, 3x3, 4, 2, 24",
    "3x6, 3x4, 4, 2, 24",
    "1x9, 1x2, 3, 3, 12",
    "4x4, 2x2, 1, 1, 48",
    "4x4, 2x2, 1, 4, 24",
    "4x4, 1x1, 4, 1, 24",
    "6x6, 2x2, 8, 4, 6"
  })
  void unusualShapesReachTheirBound(String ms1, String ms2, int rx, int tx, int slots) {
    Trial.Setup setup = Trial.paper().layers(ms1, ms2).antennas(rx, tx).slots(slots).snrDb(20);
    assertThat(meanExcessDb(setup, Method.AUTO)).isCloseTo(0, within(0.7));
  }

  @Test
  void lineOfSightReachesItsBound() {
    assertThat(meanExcessDb(Trial.small().lineOfSight(), Method.AUTO)).isCloseTo(0, within(0.7));
  }

  @Test
  void talsTiesElementsThatAreNeverUncoveredThroughTheta() {
    assertThat(meanExcessDb(Trial.small().layers("4x4", "3x3"), Method.TALS)).isLessThan(1.5);
  }

  @Test
  void aSubsetGivesOneRowOfDForEachSlabInItsOrder() {
    Trial trial = Trial.small().positions(8, 0, 5).snrDb(40).draw(1);
    ComplexMatrix allRows = trial.measurement().geometry().idealResponse(trial.truth().theta());
    Estimate given =
        Estimator.fit(trial.measurement(), FitOptions.of(Method.BALS).withResponse(allRows));
    for (Estimate estimate : List.of(trial.fit(Method.AUTO), given)) {
      assertThat(Score.nmseDb(estimate.d(), trial.d())).isLessThan(-45);
      assertThat(trial.nmseDb(estimate)).isLessThan(-40);
    }
  }

  @Property(tries = 60, seed = "1")
  void noiselessDataOfAnyShapeIsRecoveredOrFlagged(
      @ForAll @IntRange(min = 2, max = 4) int rows,
      @ForAll @IntRange(min = 1, max = 3) int ms2Rows,
      @ForAll @IntRange(min = 1, max = 3) int rx,
      @ForAll @IntRange(min = 1, max = 3) int tx,
      @ForAll @IntRange(min = 1, max = 20) int slots,
      @ForAll Method method) {
    String ms2 = Math.min(rows, ms2Rows) + "x2";
    Trial trial =
        Trial.paper().layers(rows + "x4", ms2).antennas(rx, tx).slots(slots).snrDb(400).draw(slots);
    try {
      Estimate estimate = trial.fit(method);
      if (estimate.trustworthy()) {
        assertThat(trial.nmseDb(estimate)).isLessThan(-50);
      } else {
        assertThat(estimate.warnings()).isNotEmpty();
      }
    } catch (InputException refusal) {
      assertThat(refusal).hasMessageContaining("cannot be identified");
    }
  }

  @ParameterizedTest
  @EnumSource(Method.class)
  void aNoiselessFitStops(Method method) {
    Trial trial = Trial.small().snrDb(400).draw(1);
    Estimate estimate = trial.fit(method);
    assertThat(estimate.converged()).isTrue();
    assertThat(estimate.iterations()).isLessThan(100);
    assertThat(estimate.residualDb()).isLessThan(-140);
    assertThat(trial.nmseDb(estimate)).isLessThan(-140);
    assertThat(estimate.warnings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"AUTO, 1e-6", "AUTO, 1e6", "TALS, 1e-6", "TALS, 1e6", "BALS, 1e-6", "BALS, 1e6"})
  void theScaleOfYChangesNothing(Method method, double scale) {
    Trial.Setup setup = method == Method.TALS ? Trial.small() : Trial.small().room(5, 1);
    Estimate plain = setup.draw(1).fit(method);
    Estimate scaled = setup.draw(1).changed((p, s, u, y) -> y.times(scale)).fit(method);
    ComplexMatrix cascade = plain.cascade();
    assertThat(Score.nmseDb(scaled.cascade(), Products.plus(cascade, scale - 1, cascade)))
        .isLessThan(-150);
    assertThat(scaled.iterations()).isEqualTo(plain.iterations());
    assertThat(scaled.choice()).isEqualTo(plain.choice());
    assertThat(scaled.expectedNmseDb()).isCloseTo(plain.expectedNmseDb(), within(1e-6));
  }

  @Test
  void theSameSeedGivesTheSameResultWithOrWithoutErrorBars() {
    Trial trial = Trial.small().edge(0.5).draw(1);
    assertThat(analyse(trial).toJson()).isEqualTo(analyse(trial).toJson());
    Estimate quick = trial.quickFit(Method.AUTO);
    assertThat(quick.cascade().distanceSquared(trial.fit(Method.AUTO).cascade())).isZero();
    assertThat(quick.expectedNmseDb()).isNaN();
  }

  @Test
  void splitsTheScaleBetweenGAndHByTheConvention() {
    Estimate estimate = Trial.small().draw(1).fit(Method.AUTO);
    double[] hEnergies = estimate.h().transpose().columnEnergies();
    for (int m = 0; m < hEnergies.length; m++) {
      assertThat(estimate.g().columnEnergies()[m]).isCloseTo(hEnergies[m], withinPercentage(1e-8));
      assertThat(estimate.h().get(m, 0).phaseRad()).isCloseTo(0, within(1e-12));
    }
  }

  @ParameterizedTest
  @CsvSource({"0", "0.5"})
  void predictionsLeaveTheReportedResidual(double edge) {
    Trial trial = Trial.small().room(10, 1).edge(edge).draw(1);
    Estimate estimate = trial.fit(Method.AUTO);
    double error = 0;
    double energy = 0;
    for (int u = 0; u < trial.d().rows(); u++) {
      error += estimate.predict(u).distanceSquared(trial.measurement().y().slab(u));
      energy += trial.measurement().y().slab(u).energy();
    }
    assertThat(estimate.residualDb()).isCloseTo(Decibels.of(error / energy), within(1e-6));
    assertThat(estimate.errorHistory()[estimate.iterations() - 1])
        .isCloseTo(error / energy, withinPercentage(1e-4));
  }

  @Test
  void jsonCountsFromOneAndHoldsNoNaN() throws IOException {
    Analysis estimate = analyse(Trial.small().positions(0).draw(1));
    JsonNode json =
        Json.parse(
            Json.line(estimate.withFindings(List.of(Finding.warning("general", "more"))).toJson()));
    assertThat(json.get("unidentified_elements")).hasToString("[1,2,5,6]");
    assertThat(json.get("expected_nmse_db").isNull()).isTrue();
    assertThat(json.get("trustworthy").booleanValue()).isFalse();
    assertThat(json.get("warnings").get(1).textValue()).isEqualTo("more");
  }

  @Test
  void namesUnusableInput() {
    Trial good = Trial.small().draw(1);
    assertRefused(
        () -> Estimator.fit(good.measurement(), FitOptions.of(Method.BALS)),
        "needs the response D");
    assertRefused(
        () ->
            Estimator.fit(
                good.measurement(),
                FitOptions.of(Method.BALS).withResponse(new ComplexMatrix(2, 16))),
        "D is 2 x 16");
    assertRefused(() -> good.changed((p, s, u, y) -> Complex.ZERO).fit(Method.AUTO), "all zero");
    assertRefused(
        () -> good.changed((p, s, u, y) -> u < 3 ? y : Complex.ZERO).fit(Method.AUTO),
        "`positions`");
    assertRefused(
        () -> good.changed((p, s, u, y) -> new Complex(Double.NaN, 0)).fit(Method.AUTO), "NaN");
  }

  @Test
  void stopsWhenInterrupted() {
    Trial trial = Trial.small().draw(1);
    Thread.currentThread().interrupt();
    assertThatThrownBy(() -> trial.fit(Method.AUTO)).isInstanceOf(StoppedException.class);
  }

  private static void assertRefused(Runnable fit, String reason) {
    assertThatThrownBy(fit::run).isInstanceOf(InputException.class).hasMessageContaining(reason);
  }

  private static double meanExcessDb(Trial.Setup setup, Method method) {
    int trials = 20;
    double sum = 0;
    for (int seed = 0; seed < trials; seed++) {
      Trial trial = setup.draw(seed);
      sum += Decibels.toPowerRatio(trial.nmseDb(trial.quickFit(method)) - trial.boundDb());
    }
    return Decibels.of(sum / trials);
  }

  private static Analysis analyse(Trial trial) {
    return Analysis.of(trial.measurement(), FitOptions.of(Method.AUTO), true);
  }
}
