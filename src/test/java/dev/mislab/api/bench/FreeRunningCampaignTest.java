package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.base.Finding;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.math.Decibels;
import dev.mislab.results.Analysis;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.apache.commons.math3.stat.descriptive.DescriptiveStatistics;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Campaigns through the wire on two radios whose crystals are 20 ppm apart and wander, at 2 MS/s
 * and 5.8 GHz. Every frame enters Y, as with a real radio.
 */
class FreeRunningCampaignTest {
  private static final int SEEDS = Trials.forRate(100);

  /** Locked radios give nearly the same error for every seed, so a few are enough. */
  private static final int LOCKED_SEEDS = 10;

  private static final String CRYSTALS = "sim.radio_crystals_ppm = [10, -10]";

  @TempDir Path folder;

  private static CampaignText radios(CampaignText layers, int antennas, double snrDb) {
    return layers.with(
        "radio.rx = " + antennas,
        "radio.tx = " + antennas,
        "radio.sample_rate_hz = 2e6",
        "radio.sync_frames = 4",
        "radio.average_sync_frames = true",
        "training.vary = true",
        "sim.snr_db = " + snrDb);
  }

  private static CampaignText free(CampaignText locked) {
    return locked.with(CRYSTALS, "sim.radio_crystal_wander_ppm = 0.2");
  }

  private Analysis run(CampaignText campaign) throws IOException {
    Setup setup = Setup.parse(campaign.toString());
    return new Session(setup, Sessions.AUTO, Wiring.PLAIN, RunMonitor.unwatched(), run -> {})
        .run(folder.resolve("run"), true);
  }

  private static double nmse(Analysis analysis) {
    return Decibels.toPowerRatio(analysis.errors().orElseThrow().cascadeNmseDb());
  }

  @Test
  void aSmallCampaignIsSoundThroughStaleSamplesAndARelock() throws IOException {
    String faults = "[{kind = 'radio_pattern_behind', at = 40}, {kind = 'radio_relock', at = 90}]";
    Analysis analysis =
        run(free(radios(CampaignText.small(), 2, 25)).with("sim.faults = " + faults));

    assertThat(analysis.estimate().isFreeRunning()).isTrue();
    assertThat(analysis.estimate().trustworthy())
        .as(analysis.estimate().warnings().toString())
        .isTrue();
    assertThat(analysis.estimate().findings())
        .extracting(Finding::code)
        .contains("random_phase", "stale_samples", "gain_corrected")
        .doesNotContain("carrier_offset", "room_changed");
    assertThat(Decibels.of(nmse(analysis)))
        .isLessThan(-28)
        .isLessThan(analysis.estimate().expectedNmseDb() + 3);
  }

  /** In this room, the only pattern heard before the first move is a null after it. */
  @Test
  void aFadedPatternIsNotTakenForASilentTransmitter() {
    CampaignText campaign = free(radios(CampaignText.paper(), 1, 10)).with("seed = 25");
    assertThatThrownBy(() -> Sessions.stoppingAt(20, campaign, Wiring.PLAIN).run(folder, true))
        .isInstanceOf(StoppedException.class);
  }

  @Tag("slow")
  @Timeout(value = 3, unit = TimeUnit.HOURS)
  @ParameterizedTest
  @CsvSource({"1, 10, 4", "1, 20, 4", "2, 10, 1", "2, 20, 1"})
  void thePapersLayersComeCloseToLockedRadios(int antennas, double snrDb, double mostLossDb)
      throws IOException {
    CampaignText locked = radios(CampaignText.paper(), antennas, snrDb);
    DescriptiveStatistics lockedNmse = new DescriptiveStatistics();
    DescriptiveStatistics freeNmse = new DescriptiveStatistics();
    DescriptiveStatistics overClaim = new DescriptiveStatistics();
    for (int seed = 1; seed <= SEEDS; seed++) {
      if (seed <= LOCKED_SEEDS) {
        lockedNmse.addValue(nmse(run(locked.with("seed = " + seed))));
      }
      Analysis free = run(free(locked).with("seed = " + seed));
      if (free.estimate().trustworthy()) {
        freeNmse.addValue(nmse(free));
        overClaim.addValue(nmse(free) / Decibels.toPowerRatio(free.estimate().expectedNmseDb()));
      }
      if (!free.estimate().warnings().isEmpty()) {
        System.out.println("  seed " + seed + ": " + free.estimate().warnings());
      }
    }
    double lossDb = Decibels.of(freeNmse.getMean() / lockedNmse.getMean());
    System.out.println(
        Text.format(
            "%1$d x %1$d at %2$.0f dB: locked %3$.1f dB, free-running %4$+.2f dB on that; %5$d of %6$d trusted,"
                + " with %7$+.1f dB of their claimed error, and at most %8$+.1f dB",
            antennas,
            snrDb,
            Decibels.of(lockedNmse.getMean()),
            lossDb,
            freeNmse.getN(),
            SEEDS,
            Decibels.of(overClaim.getMean()),
            Decibels.of(overClaim.getMax())));
    assertThat((double) freeNmse.getN()).isGreaterThanOrEqualTo(0.95 * SEEDS);

    assertThat(lossDb).isLessThan(mostLossDb);
    assertThat(Decibels.of(overClaim.getMean())).isCloseTo(0, within(1.0));
    assertThat(Decibels.of(overClaim.getMax())).as("the worst trusted fit").isLessThan(3);
  }
}
