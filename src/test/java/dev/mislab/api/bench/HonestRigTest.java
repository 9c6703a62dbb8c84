package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.results.Analysis;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A controller that captures too early, or in the wrong place, gets wrong data from the rig. */
class HonestRigTest {
  private static final CampaignText IN_REAL_TIME =
      CampaignText.small()
          .with("surface.ms1 = '2x2'", "surface.ms2 = '1x1'", "training.slots = 5")
          .with("sim.time_scale = 1", "sim.snr_db = 30", "stage.home = false")
          .with("stage.speed_mm_s = 1000", "sim.stage_acceleration_mm_s2 = 100000");

  @TempDir Path temp;

  private double nmseDb(String name, CampaignText campaign) throws IOException {
    Analysis analysis = Sessions.of(campaign).run(temp.resolve(name), false);
    return analysis.errors().orElseThrow().cascadeNmseDb();
  }

  @Test
  void tooShortAWaitForTheSurfaceSpoilsTheEstimate() throws IOException {
    CampaignText slow =
        IN_REAL_TIME.with("sim.surface_settle_ms = 100", "sim.stage_ringing_mm = 0");
    double patient = nmseDb("patient", slow.with("surface.settle_ms = 110", "stage.settle_ms = 0"));
    double hasty = nmseDb("hasty", slow.with("surface.settle_ms = 40", "stage.settle_ms = 0"));

    assertThat(patient).isLessThan(-35);
    assertThat(hasty).isGreaterThan(patient + 10);
  }

  @Test
  void tooShortAWaitForTheStageSpoilsTheEstimate() throws IOException {
    CampaignText ringing =
        IN_REAL_TIME.with("sim.stage_ringing_mm = 20", "sim.stage_ringing_ms = 100");
    double patient = nmseDb("patient", ringing.with("stage.settle_ms = 800"));
    double hasty = nmseDb("hasty", ringing.with("stage.settle_ms = 0"));

    assertThat(patient).isLessThan(-35);
    assertThat(hasty).isGreaterThan(patient + 10);
  }

  @Test
  void aOneSidedApproachRemovesBacklash() throws IOException {
    CampaignText slack = CampaignText.small().with("sim.snr_db = 30", "sim.stage_backlash_mm = 5");

    assertThat(nmseDb("careful", slack.with("stage.backlash_mm = 6")))
        .isLessThan(nmseDb("direct", slack) - 6);
  }

  @Test
  void theAuditSeesLostStepsThatNoDriverCan() throws IOException {
    Audit audit = new Audit();
    Setup setup =
        Setup.parse(
            CampaignText.small()
                .with("sim.faults = [{kind = 'stage_lost_steps', at = 4}]")
                .toString());
    new Session(setup, Sessions.AUTO, audit.wiring(), RunMonitor.unwatched(), run -> {})
        .run(temp, false);

    assertThat(audit.findings(RunFolder.open(temp)))
        .anyMatch(finding -> finding.contains("another position"))
        .noneMatch(finding -> finding.startsWith("position 1 "));
  }
}
