package dev.mislab.device.grbl;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.campaign.sim.stage.StageFault;
import dev.mislab.device.DeviceException.Recovery;
import org.junit.jupiter.api.Test;

class FluidNcStageTest extends GrblContract {
  @Override
  protected String controllerToml() {
    return "stage_firmware = 'fluidnc'";
  }

  @Test
  void aBadConfigurationIsRefusedInItsOwnWordsEveryTime() {
    build("", 0, StageFault.STAGE_BAD_CONFIGURATION);
    // The second connection hears no boot messages.
    for (int i = 0; i < 2; i++) {
      assertFails(stage::connect, Recovery.NONE, "ConfigAlarm", "Cannot open configuration file");
    }
  }

  @Test
  void aCriticalStateIsRefused() {
    build("", 0, StageFault.STAGE_CRITICAL_AT_START);
    assertFails(stage::connect, Recovery.NONE, "Critical", "reset");
  }

  @Test
  void anAxisOutsideTheHomingCycleIsRefusedOnConnecting() {
    build("", 0, StageFault.STAGE_AXIS_NOT_HOMED);
    assertFails(stage::connect, Recovery.NONE, "does not home Y", "cycle of 1 or more");
  }

  @Test
  void whereHomingEndsIsPartOfItsIdentity() {
    build("", 0);
    assertThat(stage.connect().identity())
        .containsEntry("firmware", "FluidNC")
        .containsEntry("y.mpos_mm", "0.0");
  }
}
