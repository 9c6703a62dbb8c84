package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.mislab.estimate.model.Method;
import dev.mislab.math.Complex;
import dev.mislab.math.Decibels;
import dev.mislab.testing.Trials;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ErrorBarTest {
  @ParameterizedTest
  @CsvSource({"AUTO, 0, 0, 500", "AUTO, 10, 1, 500", "TALS, 0, 0, 150"})
  void coverAtTheirStatedRate(Method method, double driftDeg, double leakage, int all) {
    Trials trials = Trials.of(all / 4, all);
    Coverage coverage = new Coverage();
    for (int seed = 0; seed < trials.count(); seed++) {
      Trial trial = Trial.small().snrDb(15).room(driftDeg, leakage).draw(seed);
      coverage.add(trial.fit(method), trial.cascade(), trial.truth().theta());
    }
    assertThat(coverage.ofCascade()).isCloseTo(95, within(trials.tolerance(1.0)));
    assertThat(coverage.ofTheta()).isCloseTo(95, within(trials.tolerance(2.5)));
  }

  @Test
  void coverWhenOneAntennaIsFarNoisierThanTheRest() {
    Coverage coverage = new Coverage();
    SplittableRandom random = new SplittableRandom(1);
    for (int seed = 0; seed < 100; seed++) {
      Trial clean = Trial.small().snrDb(25).draw(seed);
      double extra = 5 * Math.sqrt(clean.noiseVariance());
      Trial trial =
          clean.changed(
              (p, s, u, y) -> p % 4 == 1 ? y.plus(Complex.gaussian(random).times(extra)) : y);
      coverage.add(trial.fit(Method.AUTO), trial.cascade(), trial.truth().theta());
    }
    assertThat(coverage.ofCascade()).isCloseTo(95, within(1.0));
    assertThat(coverage.ofTheta()).isCloseTo(95, within(3.0));
  }

  @Test
  void theNoiseAndTheHeldOutErrorAreFoundWithoutATruth() {
    Trial trial = Trial.paper().slots(32).draw(1);
    Estimate estimate = trial.fit(Method.AUTO);
    assertThat(estimate.noiseVariance()).isCloseTo(trial.noiseVariance(), withinPercentage(2));
    assertThat(estimate.heldOutErrorDb()).isCloseTo(Decibels.of(0.1 / 1.1), within(0.3));
    assertThat(estimate.expectedNmseDb()).isCloseTo(trial.boundDb(), within(0.2));
  }

  @Test
  void theHeldOutErrorShowsOverfittingThatTheResidualHides() {
    Trial trial = Trial.paper().layers("6x6", "2x2").antennas(4, 2).slots(16).snrDb(20).draw(1);
    Estimate free = trial.fit(Method.TALS);
    Estimate ideal = trial.fit(Method.STRUCTURED);
    assertThat(free.residualDb()).isLessThan(ideal.residualDb() - 1);
    assertThat(free.heldOutErrorDb()).isGreaterThan(ideal.heldOutErrorDb() + 1);
  }

  @Test
  void aFreeDWithTooFewSlotsOwnsUpToItsError() {
    Trial trial = Trial.small().slots(8).lineOfSight().draw(1);
    Estimate estimate = trial.fit(Method.TALS);
    assertThat(trial.nmseDb(estimate)).isGreaterThan(-6);
    assertThat(estimate.trustworthy()).isFalse();
  }
}
