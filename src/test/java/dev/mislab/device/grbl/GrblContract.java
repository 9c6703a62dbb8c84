package dev.mislab.device.grbl;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.campaign.sim.stage.StageFault;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Stage;
import dev.mislab.device.StageContract;
import dev.mislab.device.link.StageSettings;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What the GRBL driver must do besides, with any dialect. */
abstract class GrblContract extends StageContract {
  @Override
  protected Stage newStage(StageSettings settings) {
    return new GrblStage(settings);
  }

  @ParameterizedTest
  @EnumSource(
      names = {
        "STAGE_INCHES",
        "STAGE_WORK_COORDINATES",
        "STAGE_NO_BANNER",
        "STAGE_BOOT_ERRORS",
        "STAGE_NON_ASCII_NAME"
      })
  void copesWithATrait(StageFault trait) {
    ready("", 0, trait);
    assertReaches(FAR);
    stage.connect();
    stage.home();
    assertReaches(NEAR);
  }

  @Test
  void copesWithWorkCoordinatesInInches() {
    ready("", 0, StageFault.STAGE_INCHES, StageFault.STAGE_WORK_COORDINATES);
    assertReaches(FAR);
  }

  @Test
  void idleAtTheOldPositionIsNotArrival() {
    ready("stage_ringing_mm = 0", 0.02);
    rig.strikeNextMove(StageFault.STAGE_IDLE_BEFORE_MOVE);
    assertReaches(FAR);
  }

  @Test
  void anOkAfterAnAlarmIsNotSuccess() {
    ready("", 0);
    rig.strikeNextMove(StageFault.STAGE_ALARM_THEN_OK);
    assertFails(() -> stage.moveTo(FAR), Recovery.NONE, "ALARM:3");
    stage.stop();
    assertFails(stage::position, Recovery.NONE, "ALARM:3");
    stage.connect();
    stage.home();
    assertReaches(FAR);
  }

  @Test
  void aRebootWithoutABannerIsNoticed() {
    ready("", 0, StageFault.STAGE_NO_BANNER, StageFault.STAGE_WORK_COORDINATES);
    rig.strikeNextMove(StageFault.STAGE_REBOOT);
    assertFails(() -> stage.moveTo(FAR), Recovery.RECONNECT, "restarted");
  }

  @Test
  void aRebootWithNeitherBannerNorLockIsNoticedEvenOnTheFirstMove() {
    build("home = false\ntimeout_ms = 500\nspeed_mm_s = 100", 0, StageFault.STAGE_NO_BANNER);
    stage.connect();
    rig.strikeNextMove(StageFault.STAGE_REBOOT);
    assertFails(() -> stage.moveTo(NEAR), Recovery.RECONNECT, "restarted");
  }

  @Test
  void failedHomingOfAnXyStageNamesTheRemedy() {
    build("", 0, StageFault.STAGE_NO_Z_SWITCH);
    stage.connect();
    assertFails(stage::home, Recovery.NONE, "ALARM:9", "XY-only", "home = false");
  }

  @Test
  void anAxisThatHomingLeavesOutNeverGetsAPosition() {
    build("", 0, StageFault.STAGE_AXIS_NOT_HOMED);
    assertFails(
        () -> {
          stage.connect();
          stage.home();
        },
        Recovery.NONE,
        "does not home Y");
    assertThatThrownBy(() -> stage.moveTo(NEAR)).isInstanceOf(DeviceException.class);
  }

  @Test
  void homingWaitsForAStartUpMove() {
    build("stage_ringing_mm = 0", 0.05, StageFault.STAGE_STARTUP_MOVE);
    for (int i = 0; i < 2; i++) {
      stage.connect();
      stage.home();
      assertThat(rig.truePosition().xMm()).isBetween(-8.001, -6.999);
      assertThat(stage.position().distanceMm(rig.truePosition())).isLessThan(0.01);
      assertReaches(NEAR);
    }
  }

  @Test
  void stoppingDoesNotSetOffAStartUpMove() {
    ready("speed_mm_s = 1\nstage_ringing_mm = 0", 0.05, StageFault.STAGE_STARTUP_MOVE);
    double startMm = rig.truePosition().xMm();
    interruptOnceMoving(() -> stage.moveTo(FAR));
    stage.stop();
    assertStandsStill();
    assertThat(rig.truePosition().xMm()).isLessThan(startMm);
    stage.connect();
    stage.home();
    assertThat(stage.position().distanceMm(rig.truePosition())).isLessThan(0.01);
  }

  @Test
  void withoutHomingTheStartIsZero() {
    build("home = false", 0);
    stage.connect();
    assertThat(stage.travel()).isEmpty();
    assertThat(stage.position()).isEqualTo(rig.truePosition());
    assertReaches(FAR);
  }

  @Test
  void withoutHomingACountThatIsNotZeroIsRefused() {
    build("home = false", 0, StageFault.STAGE_NO_BANNER);
    stage.connect();
    stage.moveTo(NEAR);
    assertFails(stage::connect, Recovery.NONE, "X -20.500", "on the mark");
  }

  @Test
  void aBoardLockedForHomingIsNotUnlocked() {
    build("", 0);
    try (StageRig unhomed = new StageRig("home = false", StageRig.TRAVEL, 0)) {
      Stage wantsNoHoming = newStage(unhomed.settings().withPort(rig.settings().port()));
      assertFails(wantsNoHoming::connect, Recovery.NONE, "locked", "$22=0", "home = true");
      Stage wantsHoming = newStage(rig.settings().withPort(unhomed.settings().port()));
      assertFails(wantsHoming::connect, Recovery.NONE, "homing is off", "$22=1");
    }
  }
}
