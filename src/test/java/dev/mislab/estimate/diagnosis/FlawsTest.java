package dev.mislab.estimate.diagnosis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Finding;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.diagnosis.RandomBench.Draw;
import dev.mislab.estimate.diagnosis.RandomBench.Fault;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Geometry;
import dev.mislab.model.StateTable;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Flaws that a flexible model absorbs: each is named, and the error bars hold. */
class FlawsTest {
  @Test
  void exchangedLinesAreNamed() {
    Estimate estimate = new RandomBench().with(Fault.EXCHANGED_LINES, 1).draw(1).fit();
    assertThat(estimate.trustworthy()).isFalse();
    assertThat(onlyWarning(estimate, "miswired")).contains("elements 14 and 23 are exchanged");
  }

  @Test
  void serpentineWiringIsNotBlamedOnTheStage() {
    Estimate estimate = new RandomBench().with(Fault.SERPENTINE, 1).draw(2).fit();
    assertThat(FaultyBench.diagnosed(estimate)).isEmpty();
    assertThat(estimate.findings().get(0).message())
        .contains("wiring = \"serpentine_rows\" and wiring_start = \"top_left\"");
  }

  /** The smaller swing is too faint for a free D. */
  @ParameterizedTest
  @CsvSource({"25, 27, TALS", "7, 10, STRUCTURED"})
  void thetasBarsCoverAChangingGap(double swingDeg, double snrDb, Method method) {
    RandomBench bench = new RandomBench().with(Fault.CHANGING_GAP, swingDeg);
    bench.snrDb = snrDb;
    Draw draw = bench.draw(3);
    Estimate estimate = draw.fit();
    assertThat(estimate.method()).isEqualTo(method);
    assertThat(estimate.verdict()).isEqualTo(Verdict.LIMITED);
    assertThat(onlyWarning(estimate, "layer_varies")).contains("position", "gap");
    double swing = 0.9 * Math.toRadians(swingDeg);
    for (int n = 0; n < draw.theta().size(); n++) {
      assertThat(estimate.thetaStd()[n]).isBetween(swing / 2.5, 1.5 * swing);
    }
  }

  @ParameterizedTest
  @CsvSource({"2, receive antenna 3 against", "3, transmit antenna 2 against 1"})
  void oneAntennasDriftIsFitted(int antenna, String named) {
    RandomBench bench = new RandomBench().with(Fault.CHANNEL_DRIFT, 15);
    bench.antenna = antenna;
    bench.leakage = 1;
    Draw draw = bench.draw(4);
    Estimate estimate = draw.fit();
    assertThat(estimate.verdict()).isEqualTo(Verdict.SOUND);
    assertThat(onlyWarning(estimate, "antenna_drift")).contains(named);
    assertThat(draw.errorDb(estimate))
        .isLessThan(-39)
        .isCloseTo(estimate.expectedNmseDb(), within(2.5));
    assertPredicts(draw, estimate);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anElementWithADeadBitGetsItsOwnStates(boolean stuckHigh) {
    RandomBench bench = new RandomBench().with(Fault.DEAD_BIT, 1);
    bench.bitStuckHigh = stuckHigh;
    Draw draw = bench.draw(5);
    Estimate estimate = draw.fit();
    assertThat(estimate.terms()).containsExactly("element_states");
    assertThat(onlyWarning(estimate, "element_states")).contains("MS1 element 14 differ");
    assertThat(draw.errorDb(estimate))
        .isLessThan(stuckHigh ? estimate.expectedNmseDb() + 3.5 : -39);
    assertPredicts(draw, estimate);
    StateTable steered = estimate.model().applied(StateTable.ideal(2));
    assertThat(steered.response(13, 1).minus(steered.response(13, 0)).magnitude()).isLessThan(0.1);
    assertThat(steered.response(12, 1)).isEqualTo(StateTable.ideal(2).response(12, 1));
  }

  @Test
  void compressionIsNamedAndCouplingIsNotBlamed() {
    RandomBench bench = new RandomBench().with(Fault.COMPRESSION, 1);
    bench.leakage = 5;
    Draw draw = bench.draw(6);
    Estimate estimate = Causes.first(draw.fit());
    assertThat(estimate.verdict()).isEqualTo(Verdict.LIMITED);
    assertThat(estimate.warnings().get(0)).contains("Lower the receiver's gain");
    assertThat(estimate.warnings()).noneMatch(text -> text.matches(".*(coupling|--states-out).*"));
    assertThat(draw.errorDb(estimate)).isCloseTo(estimate.expectedNmseDb(), within(3.0));
  }

  @Test
  void aBlockedStartIsStatedWithItsSize() {
    Estimate estimate = new RandomBench().with(Fault.BLOCKED_START, 6).draw(7).fit();
    assertThat(estimate.verdict()).isEqualTo(Verdict.LIMITED);
    assertThat(onlyWarning(estimate, "unusual_start")).contains("6.0 dB below");
  }

  /** All frequencies of a band must have the same arrays. */
  @Test
  void termsThatAreAskedForAreInTheResultOfASoundBench() {
    RandomBench bench = new RandomBench();
    bench.geometry = Geometry.parse("4x4", "2x2");
    List<String> terms = List.of("antenna_drift", "element_states");
    Estimate estimate =
        Estimator.fit(bench.draw(8).measurement(), FitOptions.of(Method.AUTO).withTerms(terms));
    assertThat(estimate.model().arrays()).containsOnlyKeys(terms);
    assertThat(estimate.warnings()).isEmpty();
  }

  /** The stored model must give patterns that it never saw, to well below the noise. */
  private static void assertPredicts(Draw draw, Estimate estimate) {
    double error = 0;
    double energy = 0;
    for (int u = 0; u < draw.checkMeans().size(); u++) {
      ComplexMatrix c = draw.measurement().checks().orElseThrow().patterns().at(u);
      error += estimate.model().predict(u, c).distanceSquared(draw.checkMeans().get(u));
      energy += draw.checkMeans().get(u).energy();
    }
    assertThat(Decibels.of(error / energy)).isLessThan(-37);
  }

  private static String onlyWarning(Estimate estimate, String code) {
    assertThat(estimate.findings())
        .filteredOn(finding -> finding.severity() != Finding.Severity.NOTE)
        .extracting(Finding::code)
        .containsExactly(code);
    return estimate.warnings().get(0);
  }
}
