package dev.mislab.device.zaber;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.mislab.campaign.sim.stage.StageFault;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.LostStepCheck;
import dev.mislab.device.Stage;
import dev.mislab.device.StageContract;
import dev.mislab.device.StagePoint;
import dev.mislab.device.link.StageSettings;
import org.junit.jupiter.api.Test;

/** What the Zaber driver must do besides, with either layout. */
abstract class ZaberContract extends StageContract {
  @Override
  protected Stage newStage(StageSettings settings) {
    return new ZaberStage(settings);
  }

  @Test
  void eachAxisHasItsOwnScale() {
    ready("microstep_x_um = 0.047625\nmicrostep_y_um = 0.49609375", 0);
    assertReaches(FAR);
  }

  @Test
  void arrivingOnTargetWithWlIsAFailure() {
    ready("", 0);
    rig.strikeNextMove(StageFault.STAGE_WL_ON_ARRIVAL);
    assertFails(() -> stage.moveTo(FAR), Recovery.NONE, "Zaber X", "WL");
    stage.connect();
    stage.home();
    assertReaches(FAR);
  }

  @Test
  void wlAfterEveryMoveStopsAndNamesTheWayOut() {
    ready("", 0, StageFault.STAGE_WL_EVERY_MOVE);
    assertFails(() -> stage.moveTo(FAR), Recovery.NONE, "WL", "zaber_accept_wl");
  }

  @Test
  void acceptingWlAdvisesNothingThatIsSet() {
    build("zaber_accept_wl = true\nrehome_at_end = true", 0);
    assertThat(stage.connect().warnings())
        .singleElement()
        .asString()
        .contains("homed again at the end")
        .doesNotContain("Set rehome_at_end");
  }

  @Test
  void wlIsAcceptedOnTargetOnlyAndWithAWarning() {
    build("zaber_accept_wl = true", 0, StageFault.STAGE_WL_EVERY_MOVE);
    assertThat(stage.connect().warnings()).singleElement().asString().contains("zaber_accept_wl");
    stage.home();
    assertReaches(FAR);
    assertThat(((LostStepCheck) stage).rehomeAndMeasureError()).contains(new StagePoint(0, 0));
    rig.strikeNextMove(StageFault.STAGE_LIMIT);
    assertFails(() -> stage.moveTo(NEAR), Recovery.NONE, "Zaber X", "off its target", "WL");
  }

  @Test
  void aFaultThatCannotBeClearedIsRefusedOnConnecting() {
    build("", 0, StageFault.STAGE_CRITICAL_AT_START);
    assertFails(stage::connect, Recovery.NONE, "Zaber Y", "FF", "Critical System Error");
  }

  @Test
  void wlFromEarlierUseIsMentionedAndCleared() {
    build("", 0, StageFault.STAGE_WL_AT_START);
    assertThat(stage.connect().warnings()).singleElement().asString().contains("Zaber Y", "WL");
    stage.home();
    assertReaches(FAR);
  }

  @Test
  void aMissingSecondAxisIsNamed() {
    build("timeout_ms = 500", 0, StageFault.STAGE_MISSING_DEVICE);
    assertFails(stage::connect, Recovery.NONE, "Zaber Y", "zaber_y");
  }

  @Test
  void rehomingMeasuresLostSteps() {
    ready("", 0);
    LostStepCheck check = (LostStepCheck) stage;
    stage.moveTo(new StagePoint(0, -50));
    assertThat(check.rehomeAndMeasureError()).contains(new StagePoint(0, 0));

    rig.strikeNextMove(StageFault.STAGE_LOST_STEPS);
    double countLessTruth = stage.moveTo(FAR).xMm() - rig.truePosition().xMm();
    StagePoint error = check.rehomeAndMeasureError().orElseThrow();
    assertThat(error.xMm()).isNotZero().isCloseTo(countLessTruth, within(1e-3));
    assertThat(error.yMm()).isZero();
    assertReaches(NEAR);
  }
}
