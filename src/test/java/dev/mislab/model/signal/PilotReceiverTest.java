package dev.mislab.model.signal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Finding;
import dev.mislab.campaign.sim.radio.RadioBench;
import dev.mislab.campaign.sim.radio.RadioFault;
import dev.mislab.device.Capture;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PilotReceiverTest {
  @ParameterizedTest
  @CsvSource({
    "8, 4, 10, 60",
    "8, 4, 0, 60",
    "8, 4, -5, 60",
    "8, 4, 80, 60",
    "1, 1, 10, 800",
    "1, 1, 0, 800",
    "2, 2, 10, 300",
    "3, 5, 0, 100",
    "64, 1, 0, 30",
    "1, 64, 0, 30",
    "64, 64, 10, 1"
  })
  void addsNothingToTheNoiseAndMeasuresIt(int rx, int tx, double snrDb, int snapshots) {
    try (RadioBench bench = new RadioBench("rx=" + rx + ";tx=" + tx, "", snrDb)) {
      Snapshot first = bench.measure();

      assertThat(first.noiseVariance() / bench.noiseVariance).isCloseTo(1, within(0.1));
      assertThat(bench.meanErrorDb(snapshots)).isCloseTo(0, within(0.5));
      assertThat(bench.receiver.findings()).isEmpty();
    }
  }

  @Test
  void averagesTheMeasuredFrames() {
    try (RadioBench bench = new RadioBench("frames=16", "", 10)) {
      assertThat(bench.settings.captureSamples()).isEqualTo((16 + 8) * 64);
      assertThat(bench.meanErrorDb(40)).isCloseTo(0, within(0.5));
    }
  }

  @Test
  void reportsTheSnrOfEachAntenna() {
    try (RadioBench bench = new RadioBench("rx=2", "", 20)) {
      bench.set(ComplexMatrix.of(2, 4, (r, t) -> Complex.polar(RadioBench.SCALE * (1 + 9 * r), t)));

      assertThat(bench.measure().antennaSnrDb())
          .containsExactly(new double[] {20, 40}, within(0.7));
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 3, -410, 7812.5, 15625, -46875, 120_000})
  void aReferenceRemovesRandomPhaseAndCarrierOffset(double offsetHz) {
    String sim = "radio_random_phase=true;radio_offset_hz=" + offsetHz;
    try (RadioBench bench = new RadioBench("reference_channel=3", sim, 10)) {
      assertThat(bench.measure().carrierOffsetHz()).isCloseTo(offsetHz, within(30.0));
      assertThat(bench.meanErrorDb(40)).isCloseTo(0, within(0.5));
      assertThat(bench.receiver.findings()).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {700, 15625, 15900})
  void aToneThatLandsNearDcIsNotTakenForIt(double offsetHz) {
    String sim = "radio_reference_snr_db=85;radio_offset_hz=" + offsetHz;
    try (RadioBench bench = new RadioBench("reference_channel=9", sim, 60)) {
      assertThat(bench.meanErrorDb(40)).isCloseTo(0, within(0.5));
    }
  }

  @Test
  void warnsOfACarrierOffsetWithoutAReference() {
    try (RadioBench bench = new RadioBench("", "radio_offset_hz=20000", 10)) {
      assertThat(bench.meanErrorDb(20)).isGreaterThan(8);
      assertThat(bench.receiver.findings())
          .singleElement()
          .returns("carrier_offset", Finding::code)
          .extracting(Finding::message)
          .asString()
          .contains("random phase", "share no oscillator", "reference_channel");
    }
  }

  @ParameterizedTest
  @CsvSource({"true, 10, true", "true, 3, true", "false, 0, false", "false, 60, false"})
  void repeatsRevealARandomPhase(boolean random, double snrDb, boolean warned) {
    try (RadioBench bench = new RadioBench("", "radio_random_phase=" + random, snrDb)) {
      List<Snapshot> repeats =
          Stream.generate(bench::measure).limit(PhaseStability.REPEATS).toList();

      assertThat(PhaseStability.warning(repeats, false).isPresent()).isEqualTo(warned);
    }
  }

  @Test
  void warnsOfAReferenceThatLimitsTheAccuracy() {
    try (RadioBench bench =
        new RadioBench("reference_channel=1", "radio_reference_snr_db=25", 35)) {
      assertThat(bench.meanErrorDb(30)).isGreaterThan(3);
      assertThat(bench.receiver.findings())
          .singleElement()
          .returns("weak_reference", Finding::code)
          .extracting(Finding::message)
          .asString()
          .contains("reference", "25");
    }
  }

  @Test
  void refusesASilentReference() {
    try (RadioBench bench =
        new RadioBench("reference_channel=9", "radio_reference_snr_db=-20", 10)) {
      assertThatThrownBy(bench::measure).hasMessageContaining("the reference, channel 9");
    }
  }

  @Test
  void aNullIsDataOnceThePilotHasBeenSeen() {
    try (RadioBench bench = new RadioBench("", "", 10)) {
      bench.measure();
      bench.set(new ComplexMatrix(8, 4));
      Snapshot snapshot = bench.measure();

      assertThat(snapshot.pilotFound()).isFalse();
      assertThat(bench.error(snapshot)).isLessThan(1.6);
    }
  }

  @Test
  void endlessNullsAreAMissingPilot() {
    try (RadioBench bench = new RadioBench("rx=2;tx=1;sync_frames=2", "", 30)) {
      bench.measure();
      bench.set(new ComplexMatrix(2, 1));

      assertThatThrownBy(() -> Stream.generate(bench::measure).limit(2000).toList())
          .hasMessageContaining("no pilot found in the last 256 snapshots");
      assertThat(bench.receiver.findings())
          .singleElement()
          .returns("mostly_nulls", Finding::code)
          .extracting(Finding::message)
          .asString()
          .contains("kept as nulls");
    }
  }

  @Test
  void aPilotTooWeakToFindIsRefusedUntilThereAreMoreSyncFrames() {
    try (RadioBench bench = new RadioBench("", "", -20)) {
      assertThatThrownBy(bench::measure).hasMessageContainingAll("no pilot found", "sync_frames");
    }
    try (RadioBench bench = new RadioBench("sync_frames=150", "", -20)) {
      assertThat(bench.meanErrorDb(30)).isCloseTo(0, within(0.5));
    }
  }

  @Test
  void aWeakBlockBorrowsTheTimingOfAStrongOne() {
    try (RadioBench bench = new RadioBench("", "", 10)) {
      bench.measure();
      double weak = 0.08 * RadioBench.SCALE;
      bench.set(ComplexMatrix.of(8, 4, (r, t) -> new Complex(weak, 0)));
      double sum = 0;
      for (int i = 0; i < 150; i++) {
        ComplexMatrix y = bench.measure().y();
        for (int entry = 0; entry < 32; entry++) {
          sum += y.get(entry / 4, entry % 4).re();
        }
      }

      assertThat(sum / (150 * 32) / weak).isCloseTo(1, within(0.15));
    }
  }

  @Test
  void aDeadAntennaIsAWarning() {
    try (RadioBench bench = new RadioBench("", "", 10, RadioFault.RADIO_DEAD_ANTENNA)) {
      bench.meanErrorDb(20);

      assertThat(bench.receiver.findings())
          .singleElement()
          .returns("weak_antenna", Finding::code)
          .extracting(Finding::message)
          .asString()
          .startsWith("receive antenna 8 looks dead:");
    }
  }

  @Test
  void aTransmitAntennaThatDiesLateIsAWarning() {
    try (RadioBench bench = new RadioBench("", "", 10)) {
      bench.meanErrorDb(128);
      bench.set(ComplexMatrix.of(8, 4, (r, t) -> Complex.polar(t == 1 ? 0 : RadioBench.SCALE, r)));
      for (int i = 0; i < 20; i++) {
        bench.measure();
      }

      assertThat(bench.receiver.findings())
          .singleElement()
          .returns("weak_antenna", Finding::code)
          .extracting(Finding::message)
          .asString()
          .startsWith("transmit antenna 2 looks dead after about 128");
    }
  }

  @Test
  void aReplayGivesTheSameNumbersWhateverWasRefusedBetween() {
    try (RadioBench bench = new RadioBench("reference_channel=1", "radio_offset_hz=900", 10)) {
      PilotReceiver replay = bench.settings.newReceiver();
      for (int i = 0; i < 5; i++) {
        bench.fade();
        Capture good = bench.capture();
        Snapshot live = bench.receiver.process(good.iq(), good.firstSampleIndex(), good.streamId());
        bench.strike(RadioFault.RADIO_DROPPED_SAMPLES);
        assertThatThrownBy(bench::measure).isInstanceOf(SignalException.class);

        Snapshot again = replay.replay(good.iq(), good.firstSampleIndex(), good.streamId());
        assertThat(again.y().distanceSquared(live.y())).isZero();
      }
    }
  }
}
