package dev.mislab.device.grbl;

import static dev.mislab.device.StageContract.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.campaign.sim.stage.StageFault;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.DeviceDescription;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.StagePoint;
import dev.mislab.device.Travel;
import dev.mislab.testing.Wiretap;
import java.io.IOException;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the driver sends, and what it makes of controllers that differ from the emulator. */
class GrblWireTest {
  private static final StagePoint TARGET = new StagePoint(-120.5, -35.25);
  private static final String SHORT_WAITS = "timeout_ms = 400\nboot_timeout_ms = 400";

  private static final String FLUIDNC = "stage_firmware = 'fluidnc'";

  private StageRig rig;
  private Wiretap tap;
  private GrblStage stage;

  @AfterEach
  void close() throws IOException {
    stage.close();
    tap.close();
    rig.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"en-US", "de-DE", "sv-SE", "tr-TR"})
  void sendsTheSameLinesUnderAnyLocale(String language) throws IOException {
    Locale original = Locale.getDefault();
    Locale.setDefault(Locale.forLanguageTag(language));
    try {
      ready("driver = 'GRBL'\nspeed_mm_s = 12.5");
      stage.moveTo(TARGET);
    } finally {
      Locale.setDefault(original);
    }
    assertThat(tap.sent().replace("?", ""))
        .isEqualTo("$G\n$I\n$$\n$H\nG21 G90 G94 G53 G1 X-120.5000 Y-35.2500 F750.0\nG4 P0.01\n");
  }

  @Test
  void neverUnlocksOrWritesASettingWhateverHappens() throws IOException {
    // A GRBL that is deaf after a limit makes the stop wait out a timeout.
    build("timeout_ms = 1000", StageFault.STAGE_INCHES, StageFault.STAGE_WORK_COORDINATES);
    for (StageFault fault : new StageFault[] {StageFault.STAGE_LIMIT, StageFault.STAGE_STALL}) {
      stage.connect();
      stage.home();
      rig.strikeNextMove(fault);
      assertFails(() -> stage.moveTo(TARGET), Recovery.NONE, "ALARM");
      stage.stop();
    }
    assertThat(tap.sent()).doesNotContain("$X", "=", "G10", "G92", "\r");
  }

  @Test
  void drivesAFluidNcWithItsOwnBannerAndUnaskedReports() throws IOException {
    build(FLUIDNC, StageFault.STAGE_INCHES);
    tap.rewriteReplies(
        line -> {
          if (line.startsWith("Grbl")) {
            return "Our lab's own banner";
          }
          if (line.equals("ok")) {
            // Reports come unasked, as with $RI.
            return "ok\r\n<Run|MPos:-1.0000,-1.0000,0.0000|FS:0,0>";
          }
          return line.replace("mislab-sim", "").replace("soft_limits=true", "soft_limits=false");
        });
    DeviceDescription description = stage.connect();
    assertThat(description.identity()).containsEntry("firmware", "FluidNC");
    assertThat(description.simulated()).isFalse();
    assertThat(stage.travel()).isEmpty();
    stage.home();
    assertThat(stage.moveTo(TARGET).distanceMm(TARGET)).isLessThan(0.01);
    assertThat(tap.sent()).contains("$13\n").doesNotContain("=");
  }

  @ParameterizedTest
  @CsvSource({"fluidnc, cycle=0, cycle=2, Homed:X", "grblhal, $45=1, $45=3, :5]"})
  void settingsThatPromiseBothAxesAreNoProof(
      String firmware, String truth, String promise, String words) throws IOException {
    build("stage_firmware = '" + firmware + "'", StageFault.STAGE_AXIS_NOT_HOMED);
    tap.rewriteReplies(line -> line.replace(truth, promise));
    stage.connect();
    assertFails(stage::home, Recovery.NONE, "does not home Y", words);
  }

  @Test
  void onlyAnOldFluidNcMayHomeWithoutNamingTheAxes() throws IOException {
    build(FLUIDNC);
    tap.rewriteReplies(line -> line.contains("Homed") ? "" : line);
    stage.connect();
    assertFails(stage::home, Recovery.NONE, "does not home X and Y");
    tap.close();
    tap = new Wiretap(rig.settings().port());
    stage = new GrblStage(rig.settings().withPort(tap.address()));
    tap.rewriteReplies(line -> line.contains("Homed") ? "" : line.replace("v4.0.0", "v3.7.12"));
    stage.connect();
    stage.home();
    assertThat(stage.moveTo(TARGET).distanceMm(rig.truePosition())).isLessThan(0.01);
  }

  @Test
  void aBadConfigurationIsRefusedEvenAfterAResetHasEndedItsAlarm() throws IOException {
    build(
        FLUIDNC + "\nhome = false", StageFault.STAGE_BAD_CONFIGURATION, StageFault.STAGE_NO_BANNER);
    AtomicBoolean first = new AtomicBoolean(true);
    tap.rewriteCommands(text -> first.getAndSet(false) ? "\030" + text : text);
    assertFails(stage::connect, Recovery.NONE, "Cannot open configuration file");
  }

  @Test
  void fluidNcsErrorsAtStartAreAWarning() throws IOException {
    build(FLUIDNC);
    tap.rewriteReplies(
        line -> line.replace("INFO: Machine bench", "ERR: Y Axis driver test failed"));
    assertThat(stage.connect().warnings())
        .singleElement()
        .asString()
        .contains("Y Axis driver test failed");
  }

  @ParameterizedTest
  @CsvSource({
    "grbl, 10, NONE, dual axis",
    "grblhal, 10, NONE, EStop",
    "grblhal, 11, RECONNECT, restarted",
    "grblhal, 14, NONE, Spindle",
    "grblhal, 17, NONE, Motor fault",
    "fluidnc, 10, NONE, Spindle Control",
    "fluidnc, 11, NONE, Input Pin Initially On",
    "fluidnc, 12, NONE, Ambiguous Switch",
    "fluidnc, 13, NONE, Hard Stop",
    "fluidnc, 14, RECONNECT, restarted",
    "fluidnc, 15, RECONNECT, restarted",
    "fluidnc, 16, NONE, Expander Reset",
    "fluidnc, 17, NONE, GCode Error"
  })
  void anAlarmIsReadByItsFirmwaresList(String firmware, int code, Recovery recovery, String words)
      throws IOException {
    ready("stage_firmware = '" + firmware + "'");
    tap.inject("ALARM:" + code);
    assertFails(stage::position, recovery, words);
  }

  @ParameterizedTest
  @CsvSource({"1, 0, -200, -1", "1, 3, -200, -1", "0, 0, -201, -1", "0, 3, -200, 0"})
  void grblHalWithHardLimitsLeavesOutThePullOffAtBothEnds(
      int hardLimits, int directions, double low, double high) throws IOException {
    build("stage_firmware = 'grblhal'");
    tap.rewriteReplies(
        line ->
            line.replace("$21=1", "$21=" + hardLimits)
                .replace("$23=0", "$23=" + directions)
                .replaceAll("(\\$13[01])=.*", "$1=201"));
    stage.connect();
    assertThat(stage.travel())
        .contains(new Travel(new StagePoint(low, low), new StagePoint(high, high)));
  }

  @Test
  void halfALineFromTheLastUserIsNeverRun() throws IOException {
    build("home = false");
    AtomicBoolean first = new AtomicBoolean(true);
    tap.rewriteCommands(text -> first.getAndSet(false) ? "G0 X-1" + text : text);
    stage.connect();
    assertThat(stage.position()).isEqualTo(new StagePoint(0, 0)).isEqualTo(rig.truePosition());
  }

  @Test
  void aControllerThatIsIdleButStuckOnALineIsReset() throws IOException {
    rig = new StageRig("home = false\n" + SHORT_WAITS, StageRig.TRAVEL, 1);
    tap = new Wiretap(rig.settings().port());
    stage = new GrblStage(rig.settings().withPort(tap.address()));
    AtomicBoolean first = new AtomicBoolean(true);
    tap.rewriteCommands(text -> first.getAndSet(false) ? "G4 P1000\n" + text : text);
    stage.connect();
    assertThat(stage.position()).isEqualTo(new StagePoint(0, 0));
  }

  @ParameterizedTest
  @ValueSource(strings = {"grbl", "grblhal"})
  void aMoveDamagedOnItsWayIsSentAgain(String firmware) throws IOException {
    ready("stage_firmware = '" + firmware + "'");
    tap.rewriteCommands(text -> text.replace("120.5", "120,5"));
    assertFails(() -> stage.moveTo(TARGET), Recovery.RETRY, "error:1");
    tap.rewriteCommands(text -> text);
    assertThat(stage.moveTo(TARGET).distanceMm(TARGET)).isLessThan(0.01);
  }

  @Test
  void aMoveThatEndsElsewhereIsAFailure() throws IOException {
    ready("");
    tap.rewriteCommands(text -> text.replace("120.5", "120.6"));
    assertFails(() -> stage.moveTo(TARGET), Recovery.NONE, "X -120.600", "X -120.500");
  }

  @Test
  void aBannerBetweenMovesVoidsThePosition() throws IOException {
    ready("");
    tap.inject("Grbl 1.1h ['$' for help]");
    assertFails(() -> stage.moveTo(TARGET), Recovery.RECONNECT, "restarted");
    assertThat(tap.sent()).doesNotContain("G53");
  }

  @Test
  void aSilentRestartBetweenMovesIsCaughtBeforeMoving() throws IOException {
    ready("");
    tap.rewriteReplies(line -> line.replace("-1.000", "0.000"));
    assertFails(() -> stage.moveTo(TARGET), Recovery.RECONNECT, "restarted");
    assertThat(tap.sent()).doesNotContain("G53");
  }

  @Test
  void aRestartJustBeforeAStopIsNotTakenForAPosition() throws IOException {
    build("home = false");
    stage.connect();
    rig.strikeNextMove(StageFault.STAGE_GARBLED_LINE);
    assertFails(() -> stage.moveTo(TARGET), Recovery.RETRY, "garbled");
    tap.inject("Grbl 1.1h ['$' for help]");
    stage.stop();
    assertFails(stage::position, Recovery.RECONNECT, "position was lost");
  }

  @Test
  void theHoldButtonEndsAMove() throws IOException {
    ready("");
    tap.rewriteCommands(text -> text.replace("G4", "!G4"));
    assertFails(() -> stage.moveTo(TARGET), Recovery.NONE, "Hold");
  }

  @ParameterizedTest
  @CsvSource({"0, -200, -1", "3, -199, 0"})
  void theTravelLeavesOutThePullOff(int directions, double low, double high) throws IOException {
    build("");
    tap.rewriteReplies(line -> line.replace("$23=0", "$23=" + directions));
    stage.connect();
    assertThat(stage.travel())
        .contains(new Travel(new StagePoint(low, low), new StagePoint(high, high)));
  }

  @Test
  void warnsOfSettingsThatSpoilAMeasurementAndRecordsNoPasswords() throws IOException {
    build("home = false");
    tap.rewriteReplies(
        line ->
            line.replace("$110=3000", "$110=600")
                .replace("$1=255", "$1=25\r\n$75=12345678\r\n$330=hunter2"));
    DeviceDescription description = stage.connect();
    assertThat(description.warnings())
        .satisfiesExactly(
            speed -> assertThat(speed).contains("10.0 mm/s", "$110"),
            power -> assertThat(power).contains("$1=255"));
    assertThat(description.toString()).doesNotContain("$75", "hunter2");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\u00f8\u0080x\u00fe", "echo:Unknown command", "<Idle,MPos:0.000,0.000>"})
  void namesAWrongBaudRateOrDevice(String answer) throws IOException {
    build(SHORT_WAITS);
    tap.rewriteReplies(line -> answer);
    assertFails(stage::connect, Recovery.NONE, "not as GRBL 1.1", "baud");
  }

  @Test
  void namesAControllerThatListsNoModes() throws IOException {
    build("timeout_ms = 250");
    tap.rewriteReplies(line -> line.startsWith("[GC:") ? "" : line);
    assertFails(stage::connect, Recovery.RECONNECT, "answered $G with only \"ok\"");
  }

  @Test
  void aLateAnswerToAnEarlierQuestionIsNotTakenForTheBuild() throws IOException {
    build("");
    AtomicBoolean late = new AtomicBoolean(true);
    tap.rewriteReplies(
        line ->
            line.startsWith("[GC:") && late.getAndSet(false) ? line + "\r\nok\r\n" + line : line);

    assertThat(stage.connect().simulated()).isTrue();
    stage.home();
    assertThat(stage.moveTo(TARGET).distanceMm(rig.truePosition())).isLessThan(0.02);
  }

  @Test
  void namesASilentPort() throws IOException {
    build(SHORT_WAITS, StageFault.STAGE_NO_BANNER);
    tap.rewriteCommands(text -> "");
    assertFails(stage::connect, Recovery.RECONNECT, "nothing answers", "power");
  }

  private void build(String toml, StageFault... traits) throws IOException {
    rig = new StageRig(toml, StageRig.TRAVEL, 0, traits);
    tap = new Wiretap(rig.settings().port());
    stage = new GrblStage(rig.settings().withPort(tap.address()));
  }

  private void ready(String toml) throws IOException {
    build(toml);
    stage.connect();
    stage.home();
  }
}
