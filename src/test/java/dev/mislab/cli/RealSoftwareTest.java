package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.OutsideRig;
import dev.mislab.api.bench.Setup;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.SimRig;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Mosquitto;
import dev.mislab.testing.PseudoTerminal;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whole commands through Mosquitto, and through jSerialComm on a pseudo-terminal. */
class RealSoftwareTest {
  private static final CampaignText SMALL = CampaignText.small().with("stage.settle_ms = 0");

  @TempDir Path temp;

  @Test
  void aCampaignRunsOnRealAddressesAndIsStillMarkedSimulated() throws Exception {
    try (Mosquitto mosquitto = Mosquitto.start(temp, Mosquitto.Option.NO_DELAY);
        OutsideRig outside = OutsideRig.start(SMALL, mosquitto);
        PseudoTerminal serial =
            PseudoTerminal.bridgedTo(outside.rig().address(Role.STAGE).orElseThrow(), temp)) {
      Path file =
          outside
              .campaign()
              .with("stage.port = '" + serial.path() + "'")
              .writeTo(temp.resolve("c.toml"));
      Path run = temp.resolve("run");
      JsonNode result = Cli.json("run", file, "--out", run);

      assertThat(result.path("snapshots").asInt()).isEqualTo(153);
      assertThat(result.path("simulated").asBoolean()).isTrue();
      assertThat(result.has("cascade_nmse_db")).isFalse();
      Setup setup = Setup.parse(SMALL.toString());
      SimRig.writeTruth(Plan.of(setup.settings()), setup.sim(), run.resolve("truth.npz"));
      assertThat(Cli.json("estimate", run).get("cascade_nmse_db").asDouble()).isLessThan(-23);
    }
  }

  @Test
  void checkNamesTheBrokerSettingBehindAStall() throws Exception {
    try (Mosquitto stalling = Mosquitto.start(temp);
        OutsideRig outside = OutsideRig.start(SMALL, stalling)) {
      JsonNode result = Cli.json("check", outside.campaign().writeTo(temp.resolve("c.toml")));

      assertThat(result.path("warnings").toString()).contains("set_tcp_nodelay true");
    }
  }
}
