package dev.mislab.device.grbl;

import dev.mislab.campaign.sim.stage.StageFault;
import dev.mislab.device.DeviceException.Recovery;
import org.junit.jupiter.api.Test;

class GrblHalStageTest extends GrblContract {
  @Override
  protected String controllerToml() {
    return "stage_firmware = 'grblhal'";
  }

  @Test
  void aHardLimitFromEarlierUseIsRefusedInItsOwnWords() {
    build("", 0, StageFault.STAGE_CRITICAL_AT_START);
    assertFails(
        stage::connect, Recovery.NONE, "error:79", "Not allowed while critical event is active");
  }

  @Test
  void anAxisOutsideTheHomingPassesIsRefusedOnConnecting() {
    build("", 0, StageFault.STAGE_AXIS_NOT_HOMED);
    assertFails(stage::connect, Recovery.NONE, "does not home Y", "$44");
  }
}
