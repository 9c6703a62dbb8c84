package dev.mislab.campaign.sim.radio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Text;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.IqBlock;
import dev.mislab.math.Products;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.model.signal.PhaseStability;
import dev.mislab.model.signal.PilotReceiver;
import dev.mislab.model.signal.Snapshot;
import dev.mislab.testing.Trials;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The receiver on two radios with a crystal each, at 2 MS/s and with no reference. */
class TrackingTest {
  private static final Trials BLOCKS = Trials.of(200, 3000);
  private static final String APART = "radio_crystals_ppm=[10,-10];radio_crystal_wander_ppm=0.5";

  private static final class Link {
    private final SplittableRandom random = new SplittableRandom(3);
    private final RadioSettings settings;
    private final FrontEnd frontEnd;
    private final PilotReceiver receiver;
    private final double noiseVariance;
    private long index;

    Link(String radio, String sim, double snrDb) {
      settings = RadioSettings.read(table("sample_rate_hz=2e6;average_sync_frames=true;" + radio));
      noiseVariance = RadioBench.SCALE * RadioBench.SCALE / Decibels.toPowerRatio(snrDb);
      frontEnd = new FrontEnd(settings, RadioSimSettings.read(table(sim)), noiseVariance, 1);
      receiver = settings.newReceiver();
    }

    private static SettingsTable table(String keys) {
      return SettingsTable.parse(keys.replace(';', '\n'));
    }

    ComplexMatrix fading() {
      return ComplexMatrix.of(
          settings.rx(), settings.tx(), (r, t) -> Complex.gaussian(random).times(RadioBench.SCALE));
    }

    ComplexMatrix strong() {
      return ComplexMatrix.of(
          settings.rx(), settings.tx(), (r, t) -> Complex.polar(2 * RadioBench.SCALE, r));
    }

    IqBlock next(ComplexMatrix channel, int moreSamples) {
      index += settings.captureSamples() + frontEnd.pause(random);
      return frontEnd.receive(
          offsets -> channel, 1, index, settings.captureSamples() + moreSamples);
    }

    Snapshot measure(ComplexMatrix channel) {
      IqBlock iq = next(channel, 0);
      return receiver.process(iq, index, "");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "rx=1;tx=1;sync_frames=32, 5.8e9, 10, 10",
    "rx=1;tx=1;sync_frames=32, 2.4e9, 10, 20",
    "rx=2;tx=2;sync_frames=16, 5.8e9, 10, 10",
    "rx=2;tx=2;sync_frames=16, 2.4e9, 10, 50",
    "rx=1;tx=1, 433e6, 200, 40"
  })
  void yHasThePowerOfTheChannelAndNoMoreErrorThanTheNoise(
      String radio, double carrierHz, double ppm, double snrDb) {
    String sim = Text.format("radio_crystals_ppm=[%f,%f];radio_crystal_wander_ppm=0.5", ppm, -ppm);
    Link link = new Link(radio + ";carrier_hz=" + carrierHz, sim, snrDb);
    for (int i = 0; i < PhaseStability.REPEATS; i++) {
      assertThat(link.measure(link.strong()).carrierOffsetHz() / carrierHz * 1e6)
          .isCloseTo(2 * ppm, within(1.1));
    }
    int entries = link.settings.rx() * link.settings.tx();
    double error = 0;
    double power = 0;
    double truePower = 0;
    double noise = 0;
    for (int i = 0; i < BLOCKS.count(); i++) {
      ComplexMatrix channel = link.fading();
      Snapshot snapshot = link.measure(channel);
      ComplexMatrix y = snapshot.y();
      error += y.energy() + channel.energy() - 2 * Products.inner(y, channel).magnitude();
      power += y.energy() - entries * snapshot.noiseVariance();
      truePower += channel.energy();
      noise += snapshot.noiseVariance() / BLOCKS.count();
    }
    // The phase that is forgiven takes half an entry's noise with it.
    double errorDb = Decibels.of(error / BLOCKS.count() / (entries - 0.5) / link.noiseVariance);
    System.out.println(
        Text.format(
            "%s at %.0f MHz and %.0f dB: error %+.2f dB over the noise, gain %+.3f dB, clock %s",
            radio,
            carrierHz / 1e6,
            snrDb,
            errorDb,
            Decibels.of(power / truePower),
            link.receiver.clockOffsetPpm()));
    assertThat(errorDb).isLessThan(1.2);
    assertThat(Decibels.of(power / truePower)).isCloseTo(0, within(BLOCKS.tolerance(0.1)));
    assertThat(Decibels.of(noise / link.noiseVariance)).isCloseTo(0, within(0.2));
    assertThat(link.receiver.clockOffsetPpm().orElseThrow()).isCloseTo(2 * ppm, within(1.5));
  }

  @Test
  void aSampleIndexThatTellsNoTimeIsNotBelieved() {
    Link link = new Link("rx=2;tx=2;sync_frames=4", APART, 12);
    double error = 0;
    for (int i = 0; i < 100; i++) {
      ComplexMatrix channel = i < 8 ? link.strong() : link.fading();
      long claimed = (long) i * link.settings.captureSamples();
      ComplexMatrix y = link.receiver.process(link.next(channel, 0), claimed, "").y();
      error += y.energy() + channel.energy() - 2 * Products.inner(y, channel).magnitude();
    }
    assertThat(Decibels.of(error / 100 / 3.5 / link.noiseVariance)).isLessThan(2);
    assertThat(link.receiver.clockOffsetPpm()).isEmpty();
  }

  @Test
  void lostSamplesAreNotTakenForAClockOffset() {
    Link link = new Link("rx=1;tx=1;carrier_hz=433e6", "radio_crystals_ppm=[100,-100]", 30);
    for (int i = 0; i < 10; i++) {
      IqBlock broken = Damage.drop(link.next(link.strong(), 1), 1000 + 200 * i, 1);
      assertThatThrownBy(() -> link.receiver.process(broken, link.index, ""))
          .hasMessageContaining("samples were dropped");
      link.measure(link.strong());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"rx=1;tx=1", "rx=2;tx=2"})
  void pastTheBandTheOffsetAndTheRemedyAreGiven(String radio) {
    Link link = new Link(radio, "radio_crystals_ppm=[-60,0]", 20);
    assertThatThrownBy(() -> link.measure(link.strong()))
        .hasMessageContainingAll("348.0 kHz below", "tune the receiver", "above 2.78 MS/s");
  }

  @Test
  void aCarrierThatDriftsOutOfTheBandIsNotFollowed() {
    Link link =
        new Link(
            "rx=2;tx=2;sync_frames=4", "radio_crystals_ppm=[38,0];radio_crystal_wander_ppm=12", 30);
    assertThatThrownBy(
            () -> {
              for (int i = 0; i < 400; i++) {
                link.index += 2_000_000;
                link.measure(link.strong());
              }
            })
        .hasMessageContaining("the carrier offset is too large");
  }
}
