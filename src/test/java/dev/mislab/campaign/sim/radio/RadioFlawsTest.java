package dev.mislab.campaign.sim.radio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Text;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.IqBlock;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.model.signal.CaptureLayout;
import dev.mislab.model.signal.FlatnessSurvey;
import dev.mislab.model.signal.PilotReceiver;
import dev.mislab.model.signal.SignalException;
import dev.mislab.model.signal.SignalException.Kind;
import dev.mislab.model.signal.Snapshot;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The receiver against echoes and the flaws of real radios, with no transport in between. */
class RadioFlawsTest {
  private static final class Link {
    private final SplittableRandom random = new SplittableRandom(7);
    private final CaptureLayout layout;
    private final FrontEnd frontEnd;
    private final PilotReceiver receiver;
    private final double noiseVariance;
    private final double spreadS;
    private Function<double[], ComplexMatrix> channel;
    private long pattern;

    Link(String radio, String sim, double snrDb, double spreadSamples) {
      RadioSettings settings = RadioSettings.read(SettingsTable.parse(radio.replace(';', '\n')));
      layout = settings.layout();
      noiseVariance = RadioBench.SCALE * RadioBench.SCALE / Decibels.toPowerRatio(snrDb);
      frontEnd =
          new FrontEnd(
              settings,
              RadioSimSettings.read(SettingsTable.parse(sim.replace(';', '\n'))),
              noiseVariance,
              1);
      receiver = new PilotReceiver(layout);
      spreadS = spreadSamples / layout.sampleRateHz();
      channel = draw();
    }

    void nextPattern() {
      pattern++;
      channel = draw();
    }

    /** A block in which one channel is a sample late, or none if that is negative. */
    IqBlock block(int late) {
      IqBlock iq = frontEnd.receive(channel, 1, 0, layout.samples() + 1);
      return late < 0 ? Damage.drop(iq, 0, 1) : Damage.delay(iq, late);
    }

    /** Measures as a campaign does: a block with a lag is repeated once. */
    Snapshot measure(int lateAtFirst, int lateInRepeat) {
      try {
        return receiver.process(block(lateAtFirst), 0, "", pattern);
      } catch (SignalException e) {
        if (e.kind() != Kind.UNCONFIRMED_LAG) {
          throw e;
        }
        return receiver.confirm(block(lateInRepeat), 0, "", pattern).orElseThrow(() -> e);
      }
    }

    Snapshot measureNext(int late) {
      nextPattern();
      return measure(late, late);
    }

    ComplexMatrix atCarrier() {
      return channel.apply(new double[layout.tx()]);
    }

    /** The squared error against the carrier's channel, over what noise alone gives. */
    double error(Snapshot snapshot) {
      return snapshot.y().distanceSquared(atCarrier())
          / (noiseVariance * layout.rx() * layout.tx());
    }

    private Function<double[], ComplexMatrix> draw() {
      int paths = 12;
      ComplexMatrix gains =
          ComplexMatrix.of(
              layout.rx() * layout.tx(),
              paths,
              (k, p) -> Complex.gaussian(random).times(RadioBench.SCALE / Math.sqrt(paths)));
      double[] delaysS =
          random.doubles((long) gains.rows() * paths).map(u -> -spreadS * Math.log1p(-u)).toArray();
      return offsetsHz ->
          ComplexMatrix.of(
              layout.rx(),
              layout.tx(),
              (r, t) -> {
                int k = r * layout.tx() + t;
                Complex sum = Complex.ZERO;
                for (int p = 0; p < paths; p++) {
                  sum =
                      sum.plus(
                          gains
                              .get(k, p)
                              .times(
                                  Complex.polar(
                                      1, -2 * Math.PI * offsetsHz[t] * delaysS[k * paths + p])));
                }
                return sum;
              });
    }
  }

  @ParameterizedTest
  @CsvSource({"rx=2;tx=2, 0.1", "rx=2;tx=1;sync_frames=8, 0.4", "rx=1;tx=1;sync_frames=8, 0.4"})
  void fadesWithEchoesAreNoFault(String radio, double spreadSamples) {
    Link link = new Link(radio, "", 35, spreadSamples);
    for (int i = 0; i < 300; i++) {
      assertThat(link.measureNext(-1).pilotFound()).isTrue();
    }
    assertThat(link.receiver.findings()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"30, 15, 0", "12, 30, 0", "160, 15, 1"})
  void aFixedDelayBehindTheReferenceIsMeasuredAndLeavesNoError(
      double delayNs, double snrDb, int warnings) {
    String sim =
        Text.format(
            "radio_reference_snr_db=55;radio_offset_hz=90000;radio_channel_delay_ns=[%1$.0f, %1$.0f, 0]",
            delayNs);
    Link link = new Link("rx=2;tx=2;reference_channel=3;sample_rate_hz=20e6", sim, snrDb, 0);
    double error = 0;
    for (int i = 0; i < 60; i++) {
      error += link.error(link.measureNext(-1)) / 60;
    }
    assertThat(Decibels.of(error)).isCloseTo(0, within(1.0));
    assertThat(link.receiver.channelDelaysSamples())
        .containsExactly(new double[] {0, 0, -delayNs / 50}, within(0.01));
    assertThat(link.receiver.findings()).hasSize(warnings);
  }

  @ParameterizedTest
  @CsvSource({"rx=2;tx=2, 0, 6", "rx=8;tx=4, 0, 6", "rx=2;tx=2, 0.3, 20", "rx=8;tx=4, 0.3, 12"})
  void aChannelThatStaysLateIsRefusedWithinAFewPatterns(
      String radio, double spreadSamples, int patterns) {
    Link link = new Link(radio, "", 15, spreadSamples);
    for (int i = 0; i < 30; i++) {
      link.measureNext(-1);
    }
    SignalException refusal =
        catchThrowableOfType(
            SignalException.class,
            () -> {
              for (int i = 0; i < patterns; i++) {
                double error = link.error(link.measureNext(1));
                assertThat(spreadSamples == 0 ? error : 0)
                    .as("a block kept meanwhile")
                    .isLessThan(4);
              }
            });
    assertThat(refusal)
        .hasMessageContainingAll("channel 2 is misaligned", "one pattern after another");
    assertThatThrownBy(() -> link.measure(1, 1)).hasMessageContaining("channel 2 is misaligned");
    assertThat(link.measure(-1, -1).pilotFound()).isTrue();
  }

  @ParameterizedTest
  @CsvSource({"rx=2;tx=2, 0.1, 38", "rx=8;tx=4, 0.3, 38"})
  void oneLateBlockAmongEchoesIsRefused(String radio, double spreadSamples, int atLeast) {
    Link link = new Link(radio, "", 15, spreadSamples);
    int refused = 0;
    for (int i = 0; i < 40; i++) {
      link.measureNext(-1);
      link.nextPattern();
      try {
        link.measure(0, -1);
      } catch (SignalException e) {
        assertThat(e).hasMessageContaining("is misaligned");
        refused++;
      }
    }
    assertThat(refused).isGreaterThanOrEqualTo(atLeast);
  }

  @ParameterizedTest
  @CsvSource({"0.1, ''", "0.2, ''", "0, radio_droop_db=1"})
  void theBandErrorIsTheRealDistanceFromTheCarrier(double spreadSamples, String sim) {
    Link link = new Link("rx=2;tx=2", sim, 60, spreadSamples);
    FlatnessSurvey.Builder survey = new FlatnessSurvey.Builder();
    double error = 0;
    double power = 0;
    for (int i = 0; i < 60; i++) {
      Snapshot snapshot = link.measureNext(-1);
      survey.add(0, snapshot.y(), snapshot.noiseVariance(), snapshot.flatness());
      error += snapshot.y().distanceSquared(link.atCarrier());
      power += link.atCarrier().energy();
    }
    FlatnessSurvey found = survey.build().orElseThrow();
    assertThat(found.bandError().proven()).isTrue();
    assertThat(found.bandError().db()).isCloseTo(Decibels.of(error / power), within(1.0));
    assertThat(found.commonShare() > 0.9).isEqualTo(spreadSamples == 0);
  }

  @ParameterizedTest
  @CsvSource({"rx=8;tx=4, 0", "rx=2;tx=2;frames=16, 20", "rx=1;tx=1, 10", "rx=2;tx=2, 100"})
  void noiseIsNotTakenForEchoes(String radio, double snrDb) {
    Link link = new Link(radio, "", snrDb, 0);
    FlatnessSurvey.Builder survey = new FlatnessSurvey.Builder();
    for (int i = 0; i < 100; i++) {
      Snapshot snapshot = link.measureNext(-1);
      survey.add(i / 20, snapshot.y(), snapshot.noiseVariance(), snapshot.flatness());
    }
    assertThat(survey.build().orElseThrow().bandError().proven()).isFalse();
    assertThat(survey.build().orElseThrow().toneVariation().proven()).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"rx=2;tx=2", "rx=8;tx=4", "rx=1;tx=1"})
  void aBurstOutsideTheMeasuredFramesIsNotInTheNoiseFigure(String radio) {
    Link link = new Link(radio, "", 35, 0);
    int kept = 0;
    for (int i = 0; i < 20; i++) {
      try {
        Snapshot snapshot = link.receiver.process(Damage.burst(link.block(-1), link.random), 0, "");
        assertThat(Decibels.of(snapshot.noiseVariance() / link.noiseVariance))
            .isCloseTo(0, within(0.5));
        kept++;
      } catch (SignalException e) {
        assertThat(e.kind()).isIn(Kind.BROKEN, Kind.NO_PILOT, Kind.UNCONFIRMED_LAG);
      }
    }
    assertThat(kept).isGreaterThan(5);
  }

  @ParameterizedTest
  @CsvSource({"rx=2;tx=2", "rx=8;tx=4", "rx=1;tx=1"})
  void aSampleClockThatDriftsIsNotInTheNoiseFigure(String radio) {
    Link link = new Link(radio, "radio_clock_ppm=20", 60, 0);
    for (int i = 0; i < 5; i++) {
      assertThat(Decibels.of(link.measureNext(-1).noiseVariance() / link.noiseVariance))
          .isCloseTo(0, within(0.7));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "rx=2;tx=2, radio_offset_hz=150000, 150.0 kHz above",
    "rx=8;tx=4;reference_channel=9, radio_offset_hz=-310000, 310.0 kHz below",
    "rx=1;tx=1, radio_offset_hz=250000, 250.0 kHz above",
    "rx=2;tx=2, radio_swap_iq=true, I and Q are swapped",
    "rx=1;tx=1, radio_swap_iq=true, I and Q are swapped",
    "rx=8;tx=4;reference_channel=1, radio_swap_iq=true;radio_offset_hz=20000, I and Q are swapped"
  })
  void aPilotThatIsMovedOrMirroredIsNamed(String radio, String sim, String message) {
    Link link = new Link(radio, sim, 15, 0.05);
    assertThatThrownBy(() -> link.measure(-1, -1)).hasMessageContaining(message);
  }

  @Test
  void aSlipOfTheOtherChannelDoesNotConfirmALag() {
    Link link = new Link("rx=2;tx=2", "", 15, 0);
    for (int i = 0; i < 20; i++) {
      link.measureNext(-1);
      assertThatThrownBy(() -> link.measure(0, 1)).hasMessageContaining("channel 1 is misaligned");
    }
  }

  @Test
  void aSwapInOneWeakChannelIsNamed() {
    Link link = new Link("", "", 15, 0);
    IqBlock iq = link.block(-1);
    for (int sample = 0; sample < iq.samples(); sample++) {
      iq.set(sample, 4, iq.im(sample, 4) / 10, iq.re(sample, 4) / 10);
    }
    assertThatThrownBy(() -> link.receiver.process(iq, 0, ""))
        .hasMessageContaining("I and Q are swapped: channel 5");
  }
}
