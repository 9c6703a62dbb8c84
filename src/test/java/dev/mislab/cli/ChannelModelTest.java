package dev.mislab.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.RigOptions;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.estimate.Score;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Programs;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.EnumSet;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * A campaign on free-running radios whose offsets and noise are GNU Radio's, not the emulator's.
 */
@Tag("slow")
class ChannelModelTest {
  private static final double SNR_DB = 20;
  private static final CampaignText CAMPAIGN =
      CampaignText.small()
          .with("radio.rx = 1", "radio.tx = 1", "radio.sample_rate_hz = 2e6")
          .with("training.slots = 64", "training.vary = true", "sim.snr_db = 100")
          .with("stage.origin_mm = [-160.0, -160.0]", "stage.settle_ms = 0");

  @TempDir Path folder;

  @Test
  @Timeout(600)
  void twentyPpmApartAtFivePointEightGigahertz() throws Exception {
    Setup setup = Setup.parse(CAMPAIGN.with("radio.average_sync_frames = true").toString());
    Plan plan = Plan.of(setup.settings());
    SimRig.writeTruth(plan, setup.sim(), folder.resolve("truth.npz"));
    ComplexMatrix truth = ArrayFile.read(folder.resolve("truth.npz")).matrix("cascade");
    double noise =
        truth.energy()
            / Decibels.toPowerRatio(SNR_DB)
            * plan.settings().radio().layout().processingGain();
    RigOptions options = RigOptions.local(EnumSet.allOf(Role.class), 1, RigObserver.NONE);
    try (SimRig rig = SimRig.start(plan, setup.sim(), options)) {
      Process service =
          new ProcessBuilder(
                  Programs.python("gnuradio.channels"),
                  "src/test/resources/gnuradio/channel_model.py",
                  rig.address(Role.RADIO).orElseThrow(),
                  "116000",
                  "20",
                  Double.toString(Math.sqrt(noise)))
              .redirectError(ProcessBuilder.Redirect.INHERIT)
              .start();
      try (var out = new BufferedReader(new InputStreamReader(service.getInputStream(), UTF_8))) {
        Path file =
            CAMPAIGN
                .with(
                    "radio.service = '" + out.readLine() + "'",
                    "stage.port = '" + rig.address(Role.STAGE).orElseThrow() + "'",
                    "surface.broker = '" + rig.address(Role.SURFACE).orElseThrow() + "'")
                .writeTo(folder.resolve("campaign.toml"));
        assertUsable(file, truth);
      } finally {
        service.destroyForcibly().waitFor();
      }
    }
  }

  private void assertUsable(Path file, ComplexMatrix truth) {
    JsonNode phase = Cli.json("check", file).path("phase");
    JsonNode result = Cli.json("run", file, "--out", folder.resolve("run"));
    ComplexMatrix cascade = ArrayFile.read(folder.resolve("run/result.npz")).matrix("cascade");
    double nmseDb = Score.nmseDbAtAnyPhase(cascade, truth);
    double expectedDb = result.required("expected_nmse_db").asDouble();
    System.out.println(
        Text.format(
            "%s: %.1f dB, %.1f claimed; %s", phase, nmseDb, expectedDb, result.get("warnings")));

    assertThat(phase.path("way").asText()).isEqualTo("free_running");
    assertThat(phase.path("carrier_offset_hz").asDouble()).isCloseTo(116_000, within(50.0));
    assertThat(phase.path("clock_offset_ppm").asDouble()).isCloseTo(20, within(1.0));
    assertThat(result.path("trustworthy").asBoolean()).isTrue();
    assertThat(nmseDb).isLessThan(-25).isLessThan(expectedDb + 3);
  }
}
