package dev.mislab.campaign.sim.radio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Text;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.IqBlock;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.model.signal.CaptureLayout;
import dev.mislab.model.signal.PilotReceiver;
import dev.mislab.model.signal.SignalException;
import dev.mislab.model.signal.Snapshot;
import dev.mislab.testing.Trials;
import java.util.Optional;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The same samples through a receiver that averages every frame, and one that takes the inner. */
class FrameAveragingTest {
  private static final Trials BLOCKS = Trials.of(40, 3000);

  /** Blocks whose inner frames alone have a given SNR. */
  private static final class Link {
    private final SplittableRandom random = new SplittableRandom(11);
    private final CaptureLayout layout;
    private final FrontEnd frontEnd;
    private final PilotReceiver inner;
    private final PilotReceiver all;
    private final double innerNoise;
    private ComplexMatrix channel;

    Link(String radio, String sim, double snrDb) {
      layout = settings(radio).layout();
      innerNoise = RadioBench.SCALE * RadioBench.SCALE / Decibels.toPowerRatio(snrDb);
      RadioSimSettings flaws = RadioSimSettings.read(SettingsTable.parse(sim.replace(';', '\n')));
      frontEnd = new FrontEnd(settings(radio), flaws, innerNoise, 1);
      inner = settings(radio).newReceiver();
      all = settings(radio + ";service='http://127.0.0.1:8750'").newReceiver();
      channel = new ComplexMatrix(layout.rx(), layout.tx());
    }

    private static RadioSettings settings(String radio) {
      return RadioSettings.read(SettingsTable.parse(radio.replace(';', '\n')));
    }

    IqBlock next(int moreSamples) {
      channel =
          ComplexMatrix.of(
              layout.rx(), layout.tx(), (r, t) -> Complex.gaussian(random).times(RadioBench.SCALE));
      return frontEnd.receive(offsets -> channel, 1, 0, layout.samples() + moreSamples);
    }

    double error(Snapshot snapshot) {
      return snapshot.y().distanceSquared(channel) / layout.rx() / layout.tx();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "rx=8;tx=4, '', 10, 9.54",
    "rx=8;tx=4, '', -5, 9.54",
    "rx=8;tx=4, '', 60, 9.54",
    "rx=8;tx=4;frames=16, '', 10, 1.76",
    "rx=2;tx=2;sync_frames=8, '', 15, 12.30",
    "reference_channel=9, radio_random_phase=true;radio_offset_hz=20000, 10, 9.54"
  })
  void everyFrameEntersYAndTheNoiseVarianceFollows(
      String radio, String sim, double snrDb, double gainDb) {
    Link link = new Link(radio, sim, snrDb);
    double error = 0;
    double claimed = 0;
    for (int i = 0; i < BLOCKS.count(); i++) {
      Snapshot snapshot = link.all.process(link.next(0), 0, "");
      error += link.error(snapshot) / BLOCKS.count();
      claimed += snapshot.noiseVariance() / BLOCKS.count();
    }
    System.out.println(
        Text.format(
            "%s at %.0f dB: gain %.2f dB, error %+.2f dB over the stated noise",
            radio, snrDb, Decibels.of(link.innerNoise / error), Decibels.of(error / claimed)));
    assertThat(Decibels.of(link.innerNoise / claimed)).isCloseTo(gainDb, within(0.1));
    assertThat(Decibels.of(error / claimed)).isCloseTo(0, within(0.7));
  }

  /** Frames that are left out because of noise make their snapshot an outlier in the fit. */
  @Test
  void noiseAloneCostsNoFrameInThreeCampaignsOfBlocks() {
    Link link = new Link("rx=2;tx=2", "", 10);
    double allFrames =
        link.innerNoise * link.layout.pilots().frameSamples() / link.layout.samples();
    for (int i = 0; i < 3 * 3136; i++) {
      assertThat(link.all.process(link.next(0), 0, "").noiseVariance() / allFrames)
          .as("block %d", i)
          .isLessThan(1.25);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "rx=8;tx=4, 0, drop",
    "rx=8;tx=4, 10, drop",
    "rx=8;tx=4, 40, drop",
    "rx=2;tx=2;sync_frames=8, 15, drop",
    "rx=8;tx=4, 0, late",
    "rx=8;tx=4, 20, late",
    "rx=2;tx=2;sync_frames=8, 15, late",
    "rx=8;tx=4, 35, burst",
    "rx=2;tx=2;sync_frames=8, 35, burst"
  })
  void aFaultIsRefusedAsBeforeOrLeftOut(String radio, double snrDb, String fault) {
    Link link = new Link(radio, "", snrDb);
    int kept = 0;
    double overClaim = 0;
    for (int i = 0; i < BLOCKS.count(); i++) {
      IqBlock iq = damaged(link, fault);
      Optional<Snapshot> snapshot = accepted(link.all, iq);
      assertThat(snapshot.isPresent()).isEqualTo(accepted(link.inner, iq).isPresent());
      if (snapshot.isPresent()) {
        kept++;
        overClaim += link.error(snapshot.get()) / snapshot.get().noiseVariance();
        assertThat(snapshot.get().noiseVariance()).isLessThan(link.innerNoise / 3);
      }
    }
    String found =
        Text.format(
            "%s at %.0f dB, %s: %d of %d kept, error %+.2f dB over the stated noise",
            radio, snrDb, fault, kept, BLOCKS.count(), Decibels.of(overClaim / kept));
    System.out.println(found);
    assertThat(kept).as(found).isGreaterThan(BLOCKS.count() / 10);
    assertThat(Decibels.of(overClaim / kept)).as(found).isLessThan(1.5);
  }

  /** Drops and late patterns lie in the outermost frames, where they are hardest to refuse. */
  private static IqBlock damaged(Link link, String fault) {
    int samples = link.layout.samples();
    int frame = link.layout.pilots().frameSamples();
    int depth = link.random.nextInt(1, frame / 2);
    if (fault.equals("drop")) {
      int count = link.random.nextInt(1, frame);
      return Damage.drop(
          link.next(count), link.random.nextBoolean() ? depth : samples - depth, count);
    }
    if (fault.equals("burst")) {
      return Damage.burst(link.next(0), link.random);
    }
    IqBlock before = link.next(0);
    IqBlock iq = link.next(0);
    System.arraycopy(before.values(), 0, iq.values(), 0, 2 * iq.channels() * depth);
    return iq;
  }

  private static Optional<Snapshot> accepted(PilotReceiver receiver, IqBlock iq) {
    try {
      return Optional.of(receiver.process(iq, 0, ""));
    } catch (SignalException refused) {
      return Optional.empty();
    }
  }
}
