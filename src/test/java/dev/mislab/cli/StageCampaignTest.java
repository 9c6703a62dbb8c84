package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Setup;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.plan.SettingsChange;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.estimate.Score;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.testing.PseudoTerminal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whole small campaigns on each kind of stage. */
class StageCampaignTest {
  private static final String ZABER =
      "driver = 'zaber'\norigin_mm = [10, 10]\nrehome_at_end = true";

  @TempDir private Path folder;

  @Test
  void runsOnZaberStagesThroughASerialPort() throws IOException {
    Setup setup = Setup.parse(campaign("", ZABER, "", ""));
    Plan plan = Plan.of(setup.settings());
    RigOptions everything = RigOptions.local(EnumSet.allOf(Role.class), 1, RigObserver.NONE);
    try (SimRig rig = SimRig.start(plan, setup.sim(), everything);
        PseudoTerminal terminal =
            PseudoTerminal.bridgedTo(rig.address(Role.STAGE).orElseThrow(), folder)) {
      // The radio sees the emulated carriage itself, not what the driver reports of it.
      JsonNode result =
          run(
              campaign(
                  "broker = '" + rig.address(Role.SURFACE).orElseThrow() + "'",
                  ZABER + "\nsettle_ms = 0\nport = '" + terminal.path() + "'",
                  "service = '" + rig.address(Role.RADIO).orElseThrow() + "'",
                  ""));
      assertThat(result.path("snapshots").asInt()).isEqualTo(9 * 20);
      assertThat(result.path("simulated").asBoolean()).isTrue();
      assertThat(result.findValuesAsText("code"))
          .doesNotContain("lost_steps", "lost_steps_unchecked");
    }
    SimRig.writeTruth(plan, setup.sim(), folder.resolve("truth.npz"));
    ComplexMatrix truth = ArrayFile.read(folder.resolve("truth.npz")).matrix("cascade");
    ComplexMatrix found = ArrayFile.read(folder.resolve("run/result.npz")).matrix("cascade");
    assertThat(Score.nmseDb(found, truth)).isLessThan(-30);
  }

  @Test
  void rehomingAZaberStageRevealsLostSteps() throws IOException {
    String fault = "[[sim.faults]]\nkind = 'stage_lost_steps'\nat = 2";
    assertThat(run(campaign("", ZABER, "", fault)).path("warnings").toString())
        .contains("the stage lost steps", "2.000");
  }

  @Test
  void aZaberThatIsSilentThroughSeveralReconnectionsIsWaitedFor() throws IOException {
    String fault = "[[sim.faults]]\nkind = 'stage_silent_device'\nat = 2\n[retry]\ndelay_ms = 1";
    JsonNode result = run(campaign("", "driver = 'zaber'\ntimeout_ms = 400", "", fault));
    assertThat(nmseDb(result)).isLessThan(-30);
    assertThat(Files.readString(folder.resolve("run/journal.jsonl"))).contains("does not answer");
  }

  @Test
  void aFluidNcThatRebootsIsHomedAndGoesOn() throws IOException {
    String fault = "stage_firmware = 'fluidnc'\n[[sim.faults]]\nkind = 'stage_reboot'\nat = 3";
    assertThat(nmseDb(run(campaign("", "", "", fault)))).isLessThan(-30);
    assertThat(Files.readString(folder.resolve("run/journal.jsonl"))).contains("restarted");
  }

  @Test
  void aRunThatWlStoppedMayBeResumedWithItAccepted() {
    Setup stopped = Setup.parse(campaign("", ZABER, "", ""));
    Setup accepting = Setup.parse(campaign("", ZABER + "\nzaber_accept_wl = true", "", ""));
    assertThat(accepting.resolved()).isNotEqualTo(stopped.resolved());
    assertThatCode(() -> SettingsChange.requireHarmless(stopped.resolved(), accepting.resolved()))
        .doesNotThrowAnyException();
  }

  @Test
  void aOneSidedApproachCuresBacklashOnAnUnhomedGrblStage() throws IOException {
    String slack = "stage_backlash_mm = 4";
    double plain = nmseDb(run(campaign("", "home = false", "", slack)));
    double cured = nmseDb(run(campaign("", "home = false\nbacklash_mm = 5", "", slack)));
    assertThat(cured).isLessThan(-30).isLessThan(plain - 3);
  }

  private static String campaign(String surface, String stage, String radio, String sim) {
    return String.join(
        "\n",
        "[surface]\nms1 = '4x4'\nms2 = '2x2'\nsettle_ms = 0",
        surface,
        "[stage]",
        stage,
        "[radio]\ntx = 2\nrx = 2",
        radio,
        "[training]\nslots = 20",
        "[sim]\nsnr_db = 30\ntime_scale = 0",
        sim);
  }

  private JsonNode run(String toml) throws IOException {
    Path file = Files.writeString(folder.resolve("campaign.toml"), toml);
    return Cli.json("run", file, "--out", folder.resolve("run"), "--force");
  }

  private static double nmseDb(JsonNode result) {
    return result.required("cascade_nmse_db").asDouble();
  }
}
