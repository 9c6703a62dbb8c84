package dev.mislab.sim.radio;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Text;
import dev.mislab.math.Decibels;
import dev.mislab.signal.SignalException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Prints the accuracy and the rates of refusal that docs/radio.md gives. */
@Tag("slow")
class ReceiverRatesTest {
  private static final int BLOCKS = 10_000;
  private static final int FAULTS = 500;

  @ParameterizedTest
  @CsvSource({
    "rx=8;tx=4, '', 40",
    "rx=8;tx=4, '', 10",
    "rx=8;tx=4, '', 0",
    "rx=8;tx=4, '', -5",
    "rx=2;tx=2, '', 10",
    "rx=1;tx=1, '', 10",
    "reference_channel=9, radio_random_phase=true;radio_offset_hz=20000, 10"
  })
  void goodBlocksAreKept(String radio, String sim, double snrDb) {
    try (RadioBench bench = new RadioBench(radio, sim, snrDb)) {
      bench.measure();
      double error = 0;
      int refused = 0;
      for (int i = 0; i < BLOCKS; i++) {
        bench.fade();
        try {
          error += bench.error(bench.measure());
        } catch (SignalException e) {
          refused++;
        }
      }
      double excessDb = Decibels.of(error / (BLOCKS - refused));
      System.out.println(
          Text.format(
              "%s at %.0f dB: error %+.2f dB over the noise, %d of %d refused; drops %s; shifts %s",
              radio,
              snrDb,
              excessDb,
              refused,
              BLOCKS,
              missed(bench, RadioFault.RADIO_DROPPED_SAMPLES),
              missed(bench, RadioFault.RADIO_SHIFTED_CHANNEL)));
      assertThat(refused).isZero();
      assertThat(excessDb).isBetween(-0.2, 0.3);
    }
  }

  private static String missed(RadioBench bench, RadioFault fault) {
    int missed = 0;
    double error = 0;
    for (int i = 0; i < FAULTS; i++) {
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
    return missed + " of " + FAULTS + " missed" + harm;
  }
}
