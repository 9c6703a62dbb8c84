package dev.mislab.campaign.sim.radio;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Text;
import dev.mislab.math.Decibels;
import dev.mislab.model.signal.SignalException;
import dev.mislab.testing.Trials;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checks and prints the accuracy and the rates of refusal that docs/measurements.md gives. */
class ReceiverRatesTest {
  private static final Trials BLOCKS = Trials.of(40, 10_000);
  private static final Trials FAULTS = Trials.of(12, 500);
  private static final int ENOUGH_FOR_A_MEAN = 10;

  /** A fault may pass only where it adds less error than the noise does. */
  private static final double MOST_HARM_DB = 3;

  /** The last two columns are the documented misses. One channel cannot be shifted. */
  @ParameterizedTest
  @CsvSource({
    "rx=8;tx=4, '', 40, 0, 0",
    "rx=8;tx=4, '', 10, 0, 0",
    "rx=8;tx=4, '', 0, 15, 198",
    "rx=8;tx=4, '', -5, 483, 485",
    "rx=2;tx=2, '', 10, 0, 1",
    "rx=1;tx=1, '', 10, 19, 500",
    "reference_channel=9, radio_random_phase=true;radio_offset_hz=20000, 10, 0, 0"
  })
  void goodBlocksAreKeptAndHarmfulOnesRefused(
      String radio, String sim, double snrDb, int dropsMissed, int shiftsMissed) {
    try (RadioBench bench = new RadioBench(radio, sim, snrDb)) {
      bench.measure();
      double error = 0;
      int refused = 0;
      for (int i = 0; i < BLOCKS.count(); i++) {
        bench.fade();
        try {
          error += bench.error(bench.measure());
        } catch (SignalException e) {
          refused++;
        }
      }
      double excessDb = Decibels.of(error / (BLOCKS.count() - refused));
      System.out.println(
          Text.format(
              "%s at %.0f dB: error %+.2f dB over the noise, %d of %d refused",
              radio, snrDb, excessDb, refused, BLOCKS.count()));
      assertThat(refused).isZero();
      assertThat(excessDb).isBetween(-BLOCKS.tolerance(0.2), BLOCKS.tolerance(0.3));
      assertFewMissed(bench, RadioFault.RADIO_DROPPED_SAMPLES, dropsMissed);
      assertFewMissed(bench, RadioFault.RADIO_SHIFTED_CHANNEL, shiftsMissed);
    }
  }

  private static void assertFewMissed(RadioBench bench, RadioFault fault, int documented) {
    int missed = 0;
    double error = 0;
    for (int i = 0; i < FAULTS.count(); i++) {
      bench.fade();
      bench.strike(fault);
      try {
        error += bench.error(bench.measure());
        missed++;
      } catch (SignalException refused) {
        bench.measure();
      }
    }
    String harm = missed == 0 ? "" : Text.format(" (%+.1f dB)", Decibels.of(error / missed));
    String found = Text.format("%s: %d of %d missed%s", fault, missed, FAULTS.count(), harm);
    System.out.println("  " + found);
    assertThat(missed).as(found).isLessThanOrEqualTo(FAULTS.mostEvents(documented));
    if (missed >= ENOUGH_FOR_A_MEAN) {
      assertThat(Decibels.of(error / missed)).as(found).isLessThan(MOST_HARM_DB);
    }
  }
}
