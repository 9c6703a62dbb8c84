package dev.mislab.campaign.sim.radio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.mislab.device.Capture;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import dev.mislab.model.signal.SignalException;
import dev.mislab.model.signal.Snapshot;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RadioFaultTest {
  @ParameterizedTest
  @CsvSource({
    "RADIO_STALE_BLOCK, RETRY, stale samples",
    "RADIO_OVERFLOW, RETRY, overflow",
    "RADIO_SHORT_REPLY, RETRY, wrong size",
    "RADIO_NAN, RETRY, NaN",
    "RADIO_RESTART, RECONNECT, has restarted",
    "RADIO_HANG, RECONNECT, did not answer within 1500 ms"
  })
  void theClientRefuses(RadioFault fault, Recovery recovery, String message) {
    try (RadioBench bench =
        new RadioBench(fault == RadioFault.RADIO_HANG ? "timeout_ms=1500" : "", "", 10)) {
      bench.measure();
      bench.fade();
      bench.strike(fault);

      assertThatThrownBy(bench::capture)
          .hasMessageContaining(message)
          .isInstanceOfSatisfying(
              DeviceException.class, e -> assertThat(e.recovery()).isEqualTo(recovery));
      if (recovery == Recovery.RECONNECT) {
        bench.client.connect();
      }
      assertThat(bench.error(bench.measure())).isLessThan(2);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "RADIO_DROPPED_SAMPLES, 10, dropped",
    "RADIO_DROPPED_SAMPLES, 60, dropped",
    "RADIO_EMPTY_CHANNEL, 10, is dead",
    "RADIO_SHIFTED_CHANNEL, 10, samples behind the others",
    "RADIO_SHIFTED_CHANNEL, 60, 1.0 samples behind the others",
    "RADIO_CLIPPING, 10, is clipping"
  })
  void theReceiverRefusesEveryTimeAndRecovers(RadioFault fault, double snrDb, String message) {
    try (RadioBench bench = new RadioBench("", "", snrDb)) {
      for (int i = 0; i < 30; i++) {
        bench.fade();
        bench.strike(fault);

        assertThatThrownBy(bench::measure)
            .isInstanceOf(SignalException.class)
            .hasMessageContaining(message);
        assertThat(bench.error(bench.measure())).isLessThan(2);
      }
    }
  }

  @Test
  void namesTheShiftedChannelEvenIfItIsTheStrongest() {
    try (RadioBench bench = new RadioBench("reference_channel=4", "", 10)) {
      IqBlock longer = bench.client.capture("a", bench.settings.captureSamples() + 1).iq();

      assertThatThrownBy(() -> bench.receiver.process(Damage.delay(longer, 3), 0, ""))
          .hasMessageContaining("channel 4 is misaligned");
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {10, 40})
  void aDropOfAnySizeAnywhereIsRefusedOrHarmless(double snrDb) {
    SplittableRandom random = new SplittableRandom(3);
    try (RadioBench bench = new RadioBench("", "", snrDb)) {
      int samples = bench.settings.captureSamples();
      int refused = 0;
      for (int i = 0; i < 200; i++) {
        bench.fade();
        int count = i % 2 == 0 ? 1 : random.nextInt(1, 400);
        IqBlock whole = bench.client.capture("a", samples + count).iq();
        IqBlock broken = Damage.drop(whole, random.nextInt(samples), count);
        try {
          assertThat(bench.error(bench.receiver.process(broken, 0, ""))).isLessThan(2.5);
        } catch (SignalException e) {
          refused++;
        }
      }
      assertThat(refused).isGreaterThan(140);
    }
  }

  @Test
  void zerosInPlaceOfLostSamplesAreRefused() {
    try (RadioBench bench = new RadioBench("", "", 40)) {
      IqBlock iq = bench.capture().iq();
      for (int channel = 0; channel < iq.channels(); channel++) {
        iq = Damage.fill(iq, channel, 280, 284, 0);
      }
      IqBlock holed = iq;

      assertThatThrownBy(() -> bench.receiver.process(holed, 0, ""))
          .hasMessageContaining("a run of bad samples");
    }
  }

  @Test
  void aPatternThatChangesWithinTheBlockIsRefused() {
    try (RadioBench bench = new RadioBench("", "", 10)) {
      int samples = bench.settings.captureSamples();
      Capture before = bench.capture();
      bench.fade();
      Capture after = bench.client.capture("b", samples + 64);
      int inStep = Math.floorMod(before.firstSampleIndex() - after.firstSampleIndex(), 64);
      float[] mixed = Damage.first(Damage.drop(after.iq(), 0, inStep), samples).values();
      System.arraycopy(before.iq().values(), 0, mixed, 0, mixed.length / 3);

      assertThatThrownBy(() -> bench.receiver.process(new IqBlock(8, mixed), 0, ""))
          .hasMessageContaining("the signal changed within the block");
    }
  }

  @Test
  void aSilentTransmitterIsRefusedAtFirstAndFlaggedLater() {
    try (RadioBench bench = new RadioBench("", "", 10)) {
      bench.strike(RadioFault.RADIO_NO_PILOT);
      assertThatThrownBy(bench::measure).hasMessageStartingWith("no pilot found");
      assertThat(bench.measure().pilotFound()).isTrue();

      bench.strike(RadioFault.RADIO_NO_PILOT);
      assertThat(bench.measure().pilotFound()).isFalse();
    }
  }

  @Test
  void aSilentlyLateBlockHasThePreviousChannelAndTheRigKnows() {
    try (RadioBench bench = new RadioBench("", "", 10)) {
      ComplexMatrix previous = bench.fade();
      bench.measure();
      bench.fade();
      bench.strike(RadioFault.RADIO_PATTERN_BEHIND);

      Snapshot late = bench.measure();

      assertThat(bench.served.get("r2")).isSameAs(previous);
      bench.set(previous);
      assertThat(bench.error(late)).isLessThan(2);
    }
  }

  @Test
  void aPipelineDelayServesTheOldChannelForAWhile() {
    try (RadioBench bench = new RadioBench("", "radio_delay_ms=1500", 10)) {
      ComplexMatrix next = bench.fade();
      bench.capture();

      assertThat(bench.served).doesNotContainValue(next);
      await().until(() -> bench.capture() != null && bench.served.containsValue(next));
    }
  }
}
