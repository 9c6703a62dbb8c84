package dev.mislab.campaign;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.store.GainCorrection;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ContinuityTest {
  private static final double NOISE = 0.1;
  private static final ComplexMatrix UNCHANGED = ComplexMatrix.of(4, 2, (r, t) -> Complex.ONE);

  private final SplittableRandom random = new SplittableRandom(1);

  private ComplexMatrix noisy(ComplexMatrix y, double variance) {
    return ComplexMatrix.of(
        4, 2, (r, t) -> y.get(r, t).plus(Complex.gaussian(random).times(Math.sqrt(variance))));
  }

  private Continuity.Conclusion after(ComplexMatrix gain, double disturbance) {
    return after(gain, disturbance, true);
  }

  private ComplexMatrix turned(ComplexMatrix y, double rad) {
    return ComplexMatrix.of(4, 2, (r, t) -> y.get(r, t).times(Complex.polar(1, rad)));
  }

  private Continuity.Conclusion after(ComplexMatrix gain, double disturbance, boolean commonPhase) {
    var repeats =
        Stream.generate(() -> noisy(new ComplexMatrix(4, 2), 1))
            .limit(32)
            .map(
                room ->
                    new GainFit.Repeat(
                        0,
                        noisy(room, NOISE),
                        NOISE,
                        turned(
                            noisy(Products.elementwise(gain, room), NOISE + disturbance),
                            commonPhase ? 0 : random.nextDouble(7)),
                        NOISE))
            .toList();
    return Continuity.judge(GainFit.of(repeats, commonPhase), 0, "then", "they");
  }

  private Complex[] gains(int count) {
    return Stream.generate(() -> Complex.polar(random.nextDouble(0.9, 1.1), random.nextDouble(7)))
        .limit(count)
        .toArray(Complex[]::new);
  }

  @Test
  void noiseAloneIsNoChange() {
    for (int trial = 0; trial < 200; trial++) {
      assertThat(after(UNCHANGED, 0).changed()).isFalse();
    }
  }

  @Test
  void newGainsOnEveryChannelAreFoundWithinTheStatedErrorNineteenTimesInTwenty() {
    int within = 0;
    for (int trial = 0; trial < 400; trial++) {
      Complex[] receive = gains(4);
      Complex[] transmit = gains(2);
      ComplexMatrix gain = ComplexMatrix.of(4, 2, (r, t) -> receive[r].times(transmit[t]));
      GainCorrection found = after(gain, 0).correction().orElseThrow();
      within += found.apply(gain).distanceSquared(UNCHANGED) / 8 < found.error() ? 1 : 0;
    }
    assertThat(within).isBetween(365, 398);
  }

  @Test
  void whatNoGainExplainsSpoilsTheRun() {
    ComplexMatrix oneEntry = UNCHANGED.copy();
    oneEntry.set(1, 1, Complex.polar(1, 2));
    for (Continuity.Conclusion found :
        Stream.of(after(UNCHANGED, 0.3), after(oneEntry, 0)).toList()) {
      assertThat(found.event().kind()).isEqualTo(Event.Kind.SPOILED);
      assertThat(found.event().message()).contains("the room has changed");
      assertThat(found.correction()).isEmpty();
    }
  }

  @Test
  void withoutACommonPhaseTheGainsAreFoundButForThatPhase() {
    int within = 0;
    for (int trial = 0; trial < 40; trial++) {
      assertThat(after(UNCHANGED, 0, false).changed()).isFalse();
      assertThat(after(UNCHANGED, 0.3, false).event().kind()).isEqualTo(Event.Kind.SPOILED);
      Complex[] receive = gains(4);
      Complex[] transmit =
          trial % 2 == 0 ? gains(2) : new Complex[] {Complex.ONE, new Complex(-1, 0)};
      ComplexMatrix gain = ComplexMatrix.of(4, 2, (r, t) -> receive[r].times(transmit[t]));
      GainCorrection found = after(gain, 0, false).correction().orElseThrow();
      ComplexMatrix left = found.apply(gain);
      left = turned(left, Products.inner(left, UNCHANGED).phaseRad());
      within += left.distanceSquared(UNCHANGED) / 8 < found.error() ? 1 : 0;
    }
    assertThat(within).isGreaterThanOrEqualTo(34);
  }

  @Test
  void aLargeLossIsNotCorrected() {
    ComplexMatrix loss = ComplexMatrix.of(4, 2, (r, t) -> new Complex(r == 0 ? 0.35 : 1, 0));
    assertThat(after(loss, 0).event().kind()).isEqualTo(Event.Kind.SPOILED);
  }
}
