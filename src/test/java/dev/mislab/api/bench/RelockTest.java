package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.Finding;
import dev.mislab.base.Progress;
import dev.mislab.base.Seeds;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.campaign.progress.Event;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.device.DeviceException;
import dev.mislab.results.Analysis;
import dev.mislab.results.steering.Steering;
import dev.mislab.results.steering.Steering.Objective;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A radio that restarts with a new phase on one channel. */
class RelockTest {
  private static final CampaignText SMALL =
      CampaignText.small().with("training.slots = 20", "radio.rx = 2", "radio.tx = 2");

  /** Nine to find the pilot, and 21 at each of nine positions. */
  private static final int CAPTURES = 198;

  @TempDir Path temp;

  @Test
  @Timeout(7200)
  void noEstimateIsTrustedAndMuchWorseThanItClaims() throws IOException {
    List<Double> excessDb = new ArrayList<>();
    int corrected = 0;
    int count = Trials.of(4, 100).count();
    for (int seed = 1; seed <= count; seed++) {
      SplittableRandom random = Seeds.stream(seed, "relock test");
      int at = random.nextInt(1, CAPTURES + 1);
      CampaignText campaign = draw(seed, random).with(relocksAt(at));
      Audit audit = new Audit();
      Analysis analysis =
          Sessions.stoppingAt(Integer.MAX_VALUE, campaign, audit.wiring())
              .run(temp.resolve("run-" + seed), false);
      assertThat(audit.faults).hasSize(1);
      boolean trusted = analysis.estimate().trustworthy();
      boolean hasCorrection = analysis.run().orElseThrow().gainError() > 0;
      double claimedDb = analysis.estimate().expectedNmseDb();
      double trueDb = audit.cascadeNmseDb(analysis);
      System.out.println(
          Text.format(
              "seed %d, capture %d: trusted %b, corrected %b, claims %.1f dB, truly %.1f dB",
              seed, at, trusted, hasCorrection, claimedDb, trueDb));
      if (trusted) {
        excessDb.add(trueDb - claimedDb);
        corrected += hasCorrection ? 1 : 0;
      }
    }
    System.out.println(
        Text.format(
            "%d trusted, %d of them corrected; true less claimed, dB: %s",
            excessDb.size(), corrected, excessDb.stream().mapToDouble(d -> d).summaryStatistics()));
    assertThat(excessDb).allMatch(db -> db <= 2);
    assertThat(corrected).isGreaterThanOrEqualTo(count / 2);
  }

  @Test
  void restartsDuringTheCheckAndAStopBeforeItLoseNothing() throws IOException {
    // The second relock falls into the first one's check, and the user stops at the third.
    CampaignText campaign = SMALL.with("sim.snr_db = 25", relocksAt(80, 90, 215));
    AtomicReference<RunMonitor> monitor = new AtomicReference<>();
    List<Event> restarts = new ArrayList<>();
    monitor.set(
        new RunMonitor(
            Progress.IGNORED,
            event -> {
              if ("radio_restarted".equals(event.code()) && restarts.add(event)) {
                monitor
                    .get()
                    .request(
                        restarts.size() < 3 ? RunMonitor.Request.RUN : RunMonitor.Request.STOP);
              }
            }));
    Audit audit = new Audit();
    Setup setup = Setup.parse(campaign.toString());
    Session first = new Session(setup, Sessions.AUTO, audit.wiring(), monitor.get(), run -> {});
    assertThatThrownBy(() -> first.run(temp, false)).isInstanceOf(StoppedException.class);
    assertThat(RunFolder.open(temp).gainError()).isPositive();

    CampaignText relocked = campaign.with("sim.faults = [{kind = 'radio_relock', session = 2}]");
    Analysis analysis =
        Sessions.stoppingAt(Integer.MAX_VALUE, relocked, audit.wiring()).resume(temp, false);

    RunFolder run = RunFolder.open(temp);
    assertThat(Finding.warnings(run.journalFindings()))
        .anyMatch(w -> w.contains("gain changed when the radio restarted"))
        .anyMatch(w -> w.contains("gain changed during the break"));
    assertThat(run.journalFindings()).extracting(Finding::code).containsOnly("gain_corrected");
    assertThat(audit.findings(run)).isEmpty();
    assertThat(analysis.estimate().trustworthy()).isTrue();
    assertThat(analysis.errors().orElseThrow().cascadeNmseDb())
        .isLessThan(analysis.estimate().expectedNmseDb() + 2);
    var last = run.measurement().y().slab(8);
    assertThat(run.measurementFromRaw().y().slab(8).distanceSquared(last))
        .isLessThan(1e-12 * last.energy());
  }

  @Test
  void aRadioThatKeepsRestartingStopsTheCampaign() {
    CampaignText campaign =
        SMALL.with("sim.faults = [{kind = 'radio_relock', at = 40, count = 1000}]");
    assertThatThrownBy(() -> Sessions.of(campaign).run(temp, false))
        .isInstanceOf(DeviceException.class)
        .hasMessageContaining("began anew");
  }

  @Test
  void aSteeringTrialIsBegunAgainAfterARestart() throws IOException {
    CampaignText campaign =
        SMALL.with(
            "sim.snr_db = 25", "sim.faults = [{kind = 'radio_relock', at = 80, session = 2}]");
    Analysis analysis = Sessions.of(campaign).run(temp, false);
    RunFolder run = RunFolder.open(temp);
    Steering steering = new Steering(analysis.result(), Objective.POWER);
    List<String> heard = new ArrayList<>();
    RunMonitor monitor = new RunMonitor(Progress.IGNORED, event -> heard.add(event.message()));
    SteeringTrial trial =
        SteeringTrial.perform(
            run,
            Setup.parse(campaign.toString()),
            Wiring.PLAIN,
            steering.trial(run.plan().geometry(), 1),
            OptionalDouble.empty(),
            monitor,
            false);

    assertThat(heard)
        .anyMatch(message -> message.contains("gain changed when the radio restarted"));
    assertThat(Math.abs(trial.measured().gainDb() - steering.predicted().gainDb())).isLessThan(0.2);
  }

  private static CampaignText draw(int seed, SplittableRandom random) {
    CampaignText campaign =
        SMALL.with("seed = " + seed, "sim.snr_db = " + (10 + 10 * random.nextInt(3)));
    campaign = seed % 2 == 0 ? campaign.with("radio.rx = 8", "radio.tx = 4") : campaign;
    campaign = random.nextInt(3) == 0 ? campaign.with("sim.leakage_db = 0") : campaign;
    return random.nextBoolean()
        ? campaign.with("radio.reference_channel = 1", "sim.radio_reference_snr_db = 50")
        : campaign;
  }

  private static String relocksAt(int... captures) {
    return Arrays.stream(captures)
        .mapToObj(at -> "{kind = 'radio_relock', at = " + at + "}")
        .collect(Collectors.joining(", ", "sim.faults = [", "]"));
  }
}
