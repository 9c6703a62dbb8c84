package dev.mislab.campaign.sim.stage;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.device.StagePoint;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The emulator behaves as GRBL 1.1h and grblHAL were seen to, quirks included. */
class GrblDialogueTest {
  private static final String UNHOMED = "home = false";
  private static final String HAL = "stage_firmware = 'grblhal'";
  private static final String RESET = "\030";
  private static final String LOCKED = "[MSG:'$H'|'$X' to unlock]";
  private static final String MOVED = "<Run\\|MPos:-[1-9].*";

  private StageRig rig;
  private Terminal grbl;

  @AfterEach
  void close() throws IOException {
    grbl.close();
    rig.close();
  }

  @Test
  void aFreshBoardComplainsAroundItsBanner() throws IOException {
    open(UNHOMED, 0, StageFault.STAGE_BOOT_ERRORS);
    assertThat(grbl.readThrough("Grbl"))
        .startsWith("error:7", "$0=10")
        .endsWith("$132=200.000", "", "Grbl 1.1h ['$' for help]");
    grbl.expect("", ">:error:7", ">:error:7");
    grbl.expect("$I\n", "[VER:1.1h.", "[OPT:V,15,128]", "ok");
    grbl.expect("?", "<Idle|MPos:0.000,0.000,0.000|FS:0,0|WCO:0.000,0.000,0.000>");
    grbl.expect("?", "<Idle|MPos:0.000,0.000,0.000|FS:0,0|Ov:100,100,100>");
    grbl.expect("?", "<Idle|MPos:0.000,0.000,0.000|FS:0,0>");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", HAL})
  void okMeansQueuedAndOnlyALaterDwellMeansArrived(String dialect) throws IOException {
    boot(UNHOMED + "\n" + dialect, 0.05);
    grbl.expect("G0 X-30 G4 P0\n", "ok");
    grbl.expect("G0 X-40 Y-7\n?", "ok", "<Run|");
    grbl.expect("G4 P0\n", "ok");
    grbl.expect("?", "<Idle|MPos:-40.000,-7.000,0.000|");
  }

  @Test
  void aDwellOnTheMovesOwnLineIsUseless() throws IOException {
    boot(UNHOMED, 100);
    grbl.expect("G0 X-30 G4 P0\n", "ok");
    grbl.expect("?$$\n", "<Run|", "error:8");
  }

  @Test
  void grblAnswersCrlfTwiceAndForgetsErrors() throws IOException {
    boot(UNHOMED, 0);
    grbl.expect("G90\r\n?", "ok", "ok", "<Idle");
    grbl.expect("G1 X-2\n", "error:22");
    grbl.expect("G0 X-2,5\n", "error:1");
    grbl.expect("G0 X-2.5E1\n", "error:20");
    grbl.expect("G0 X-2." + "0".repeat(80) + "\n", "error:11");
    grbl.expect("$H\n", "error:5");
    grbl.expect("G90\n\n", "ok", "ok");
    grbl.expect("$G\n", "[GC:G0 G54 G17 G21 G90 G94 M5 M9 T0 F0 S0]", "ok");
  }

  @Test
  void halAnswersCrlfOnceAndRepeatsErrors() throws IOException {
    boot(UNHOMED + "\n" + HAL, 0);
    grbl.expect("G90\r\n?", "ok", "<Idle|MPos:0.000,0.000,0.000|Bf:100,1023|FS:0,0");
    grbl.expect("G1 X-2\nG90\n\nG90\n", "error:22", "error:22", "ok", "ok");
    grbl.expect("G1 X-2\n$G\nG90\n", "error:22", "[GC:", "ok", "ok");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", HAL})
  void reportsFollowStepsOffsetsAndUnits(String dialect) throws IOException {
    boot(UNHOMED + "\n" + dialect, 0);
    arrive("G0 X-30.001", "<Idle|MPos:-30.000,0.000,");
    grbl.expect("G10 L2 P1 X-20.8 Y-2.54\n", "ok");
    assertThat(grbl.reportMatching(".*")).endsWith("|WCO:-20.800,-2.540,0.000>");
    arrive("G0 X-30", "<Idle|MPos:-50.800,0.000,");
    grbl.expect("$10=0\n?", "ok", "<Idle|WPos:-30.000,2.540,0.000|FS:0,0>");
    grbl.expect("$13=1\n?", "ok", "<Idle|WPos:-1.1811,0.1000,0.0000|FS:0.0,0|WCO:-0.8189,-0.1000,");
    grbl.expect("$13=0\n$10=1\n", "ok", "ok");
    arrive("G53 G0 X-30", "<Idle|MPos:-30.000,0.000,");
  }

  @Test
  void aHoldThenAResetKeepsThePosition() throws IOException {
    boot(UNHOMED, 1);
    grbl.expect("G1 X-190 F1200\n", "ok");
    grbl.reportMatching(MOVED);
    grbl.type("!");
    String held = grbl.reportMatching("<Hold:0.*").split("\\|", -1)[1];
    grbl.expect("G4 P0\n?", "<Hold:0|" + held);
    grbl.expect(RESET + "?", "", "Grbl 1.1h", "<Idle|" + held);
  }

  @Test
  void brakingShowsAsHoldOne() throws IOException {
    boot(UNHOMED, 100);
    grbl.expect("G0 X-190\n!?", "ok", "<Hold:1|");
  }

  @Test
  void aHeldMoveResumes() throws IOException {
    boot(UNHOMED, 0.01);
    grbl.expect("G0 X-90\n!", "ok");
    grbl.reportMatching("<Hold:0.*");
    grbl.expect("~G4 P0\n", "ok");
    grbl.expect("?", "<Idle|MPos:-90.000,");
  }

  @Test
  void aResetInMotionLocksGrbl() throws IOException {
    boot(UNHOMED, 100);
    grbl.expect("G0 X-90\n" + RESET, "ok", "ALARM:3", "", "Grbl 1.1h", LOCKED);
    grbl.expect("?G0 X-1\n$X\n", "<Alarm|", "error:9", "[MSG:Caution: Unlocked]", "ok");
  }

  @Test
  void halTakesAResetInMotionAndUnhomedSoftLimitsLightly() throws IOException {
    boot(HAL, 100);
    grbl.expect("$X\nG53 G0 X5\n", LOCKED, "[MSG:Caution", "ok", "ok");
    grbl.expect(RESET + "?", "", "GrblHAL 1.1f", "<Idle|");
  }

  @Test
  void homingHoldsBackTheReportAndEndsAtThePullOff() throws IOException {
    boot("", 0.01);
    grbl.expect("?", LOCKED, "<Alarm|MPos:0.000,0.000,0.000|");
    grbl.expect("$H\n?", "<Home|MPos:-1.000,-1.000,", "ok");
    grbl.expect("?", "<Idle|MPos:-1.000,-1.000,");
  }

  @Test
  void aSoftLimitSilencesEverythingUntilAResetReleasesAStaleOk() throws IOException {
    boot("", 0);
    grbl.expect("$H\n", LOCKED, "ok");
    grbl.expect("G53 G0 X3\n", "ALARM:2", "[MSG:Reset to continue]");
    grbl.expect("?$X\n" + RESET, "ok", "", "Grbl 1.1h", LOCKED);
    grbl.expect("?", "<Alarm|MPos:-1.000,-1.000,");
  }

  @Test
  void aLimitSwitchStopsTheCarriage() throws IOException {
    boot(UNHOMED, 0);
    grbl.expect("G0 X30\n", "ok", "ALARM:1", "[MSG:Reset to continue]");
    assertThat(rig.truePosition().distanceMm(new StagePoint(1, 0))).isLessThan(1e-9);
  }

  @Test
  void reopeningZeroesTheCountWhereTheCarriageIs() throws IOException {
    boot(UNHOMED, 0);
    arrive("G0 X-30", "<Idle|MPos:-30.000,");
    grbl.close();
    grbl = new Terminal(rig);
    grbl.expect("?", "", "Grbl 1.1h", "<Idle|MPos:0.000,0.000,");
    assertThat(rig.truePosition()).isEqualTo(new StagePoint(-30, 0));
  }

  @Test
  void homingWithoutAZSwitchSaysOkAfterItsAlarm() throws IOException {
    boot("", 0, StageFault.STAGE_NO_Z_SWITCH);
    grbl.expect("$H\n", LOCKED, "ALARM:9", "ok", "", "Grbl 1.1h", LOCKED);
  }

  @Test
  void theReceiveBufferDropsWhatDoesNotFit() throws IOException {
    boot(UNHOMED, 0);
    grbl.expect("!" + "G90\n".repeat(40) + "?", "<Hold");
    grbl.reportMatching("<Hold:0.*");
    grbl.type("~?");
    List<String> answers = grbl.readThrough("<Idle");
    assertThat(answers).filteredOn("ok"::equals).hasSize(128 / 4);
  }

  @Test
  void aLateStartShowsIdleAtTheOldPosition() throws IOException {
    boot(UNHOMED, 100);
    rig.strikeNextMove(StageFault.STAGE_IDLE_BEFORE_MOVE);
    grbl.expect("G0 X-30\n?", "ok", "<Idle|MPos:0.000,", "<Idle|MPos:0.000,");
  }

  private void open(String toml, double timeScale, StageFault... traits) throws IOException {
    rig = new StageRig(toml, StageRig.TRAVEL, timeScale, traits);
    grbl = new Terminal(rig);
  }

  private void boot(String toml, double timeScale, StageFault... traits) throws IOException {
    open(toml, timeScale, traits);
    grbl.readThrough("Grbl");
  }

  private void arrive(String move, String report) throws IOException {
    grbl.expect(move + "\nG4 P0\n", "ok", "ok");
    grbl.expect("?", report);
  }
}
