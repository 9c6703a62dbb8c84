package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.campaign.plan.SurfaceDriver;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.campaign.sim.surface.Hardware;
import dev.mislab.campaign.sim.surface.OpenSourceRisEmulator;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.device.Surface;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.PseudoTerminal;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Campaigns on the simulated OpenSourceRIS. */
class LineCampaignTest {
  private static final CampaignText BOARD =
      CampaignText.small()
          .with(
              "surface.driver = 'line'",
              "surface.board = 'opensourceris'",
              "surface.phase_bits = 1",
              "surface.ms2 = 'none'",
              "surface.timeout_ms = 400");

  private final Audit audit = new Audit();
  @TempDir private Path folder;

  @ParameterizedTest
  @CsvSource({
    "surface_command_lost, did not answer",
    "surface_ack_lost, did not answer",
    "surface_ack_late, did not answer",
    "surface_ack_duplicate, ''",
    "surface_wrong_latch, another pattern",
    "surface_reboot, the surface restarted or latched something else while slot",
    "surface_unplugged, lost the surface"
  })
  void noFaultLeavesAWrongSnapshot(String fault, String told) throws IOException {
    // Fault 14 strikes among the training slots, after the phase has been checked.
    run(BOARD.with("sim.faults = [{kind = '" + fault + "', at = 14}]"));

    assertThat(audit.faults).hasSize(1);
    assertThat(Files.readString(folder.resolve("journal.jsonl"))).contains(told);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theRigIsWiredAsTheFileSays(boolean line) throws IOException {
    run(
        (line ? BOARD : CampaignText.small())
            .with("surface.wiring = 'serpentine_columns'", "surface.wiring_start = 'top_right'"));
  }

  @Test
  void aWholeBoardWorksOverASerialPortUntilItIsUnplugged() throws IOException {
    Setup setup =
        Setup.parse(BOARD.with("surface.ms1 = '16x16'", "surface.timeout_ms = 5000").toString());
    SurfaceDriver driver = setup.settings().surface();
    int[] states = new SplittableRandom(1).ints(256, 0, 2).toArray();
    Hardware hardware = hardware(setup);
    try (OpenSourceRisEmulator board = emulate(hardware);
        PseudoTerminal cable = PseudoTerminal.bridgedTo(board.address(), folder);
        Surface surface = driver.newDriver(Optional.of(cable.path()))) {
      assertThat(surface.connect().simulated()).isTrue();
      assertThat(surface.apply(states)).isEqualTo(surface.latched());
      assertThat(hardware.effectiveStates()).isEqualTo(states);

      cable.close();
      assertThatThrownBy(() -> surface.apply(states)).hasMessageContaining("lost the surface");
      assertThatThrownBy(surface::connect).hasMessageContaining("Plug the surface in");
    }
  }

  @Test
  void aBoardOfAnotherSizeIsRefused() {
    SurfaceDriver driver = Setup.parse(BOARD.toString()).settings().surface();
    try (OpenSourceRisEmulator board =
            emulate(hardware(Setup.parse(BOARD.with("surface.ms1 = '16x16'").toString())));
        Surface surface = driver.newDriver(Optional.of(board.address()))) {
      assertThatThrownBy(surface::connect).hasMessageContaining("more elements than 4x4");
    }
  }

  private static Hardware hardware(Setup setup) {
    return new Hardware(
        setup.sim().surface(),
        setup.settings().geometry().ms1(),
        1,
        setup.sim().timeScale(),
        FaultSchedule.NONE);
  }

  private static OpenSourceRisEmulator emulate(Hardware hardware) {
    return new OpenSourceRisEmulator(
        hardware, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
  }

  private void run(CampaignText campaign) throws IOException {
    Sessions.stoppingAt(Integer.MAX_VALUE, campaign, audit.wiring()).run(folder, false);
    assertThat(audit.findings(RunFolder.open(folder))).isEmpty();
  }
}
