package dev.mislab.device.zaber;

import static dev.mislab.device.StageContract.assertFails;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.StagePoint;
import dev.mislab.testing.Wiretap;
import java.io.IOException;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the driver sends, and what it makes of devices that differ from the emulator. */
class ZaberWireTest {
  private static final StagePoint TARGET = new StagePoint(-170, -160);

  private StageRig rig;
  private Wiretap tap;
  private ZaberStage stage;

  @AfterEach
  void close() throws IOException {
    stage.close();
    tap.close();
    rig.close();
  }

  @Test
  void aMoveCarriesItsShareOfTheSpeedAndNothingIsStored() throws IOException {
    ready("speed_mm_s = 10");
    stage.moveTo(TARGET);
    // 6 and 8 mm/s, in microsteps of 0.15625 um, times 1.6384.
    assertThat(tap.sent())
        .containsPattern("/1 1 \\d\\d move abs -1088000 62915:")
        .containsPattern("/2 1 \\d\\d move abs -1024000 83886:")
        .doesNotContain(" set ");
    assertThat(tap.sent().lines())
        .allMatch(line -> line.matches("/\\d \\d \\d\\d.{0,60}:\\p{XDigit}{2}"));
  }

  @Test
  void oldFirmwareMovesAtItsStoredSpeedAndSaysSo() throws IOException {
    build("");
    rewrite(line -> line.replace("7.38", "6.32"));
    assertThat(stage.connect().warnings()).hasSize(2).allMatch(text -> text.contains("50.0 mm/s"));
    stage.home();
    stage.moveTo(TARGET);
    assertThat(tap.sent()).contains("move abs -1088000:");
  }

  @Test
  void alertsInfoLinesAndOtherRepliesAreNotTheAnswer() throws IOException {
    ready("");
    rewrite(line -> "!02 1 IDLE --\r\n#01 0 some text\r\n@01 1 OK IDLE -- 5\r\n" + line);
    // Enough commands for the ids to wrap around.
    for (int i = 0; i < 30; i++) {
      StagePoint target = new StagePoint(-100 - i, -100 + i);
      assertThat(stage.moveTo(target).distanceMm(target)).isLessThan(1e-9);
    }
  }

  @Test
  void aContinuedReplyIsJoined() throws IOException {
    build("");
    rewrite(line -> line.replaceAll("@(.. . ..)( OK IDLE WR 01) WR$", "@$1$2\\\\\r\n#$1 cont WV"));
    assertThat(stage.connect().warnings()).hasSize(2).allMatch(text -> text.contains("WV"));
  }

  @ParameterizedTest
  @CsvSource({
    "FD, NONE, driver is off",
    "FX, NONE, manual",
    "WS, NONE, stalled",
    "WM, NONE, pushed",
    "NC, NONE, knob",
    "WH, RECONNECT, restarted"
  })
  void aFlagBehindAHarmlessOneStillCounts(String flag, Recovery recovery, String words)
      throws IOException {
    ready("");
    rewrite(line -> line.replaceAll("-- 00$", "-- 02 WT " + flag).replace("--", "WT"));
    assertFails(stage::position, recovery, words);
  }

  @ParameterizedTest
  @CsvSource({"PARKED, NONE, Unpark", "DRIVERDISABLED, NONE, Enable", "AGAIN, RETRY, busy"})
  void aRejectionIsExplained(String reason, Recovery recovery, String words) throws IOException {
    ready("");
    rewrite(line -> line.replace("OK BUSY -- 0", "RJ IDLE -- " + reason));
    assertFails(() -> stage.moveTo(TARGET), recovery, reason, words);
  }

  @Test
  void anotherProgramsMoveIsNoticed() throws IOException {
    ready("");
    rewrite(line -> line.replace("-1280000", "-1279999"));
    assertFails(stage::position, Recovery.NONE, "nothing else is driving it");
  }

  @Test
  void collidingAddressesAreNamed() throws IOException {
    build("");
    rewrite(line -> line.startsWith("@01") ? line + "\r\n" + line : "");
    assertFails(stage::connect, Recovery.NONE, "have address 1", "renumber");
  }

  @Test
  void aRealDeviceNeedsItsScale() throws IOException {
    build("microstep_x_um = 0.15625");
    tap.rewriteCommands(text -> resummed(text.replace("mislab.simulated", "unknown")));
    assertThatThrownBy(stage::connect)
        .isInstanceOf(InputException.class)
        .hasMessageContaining("microstep_y_um");
  }

  @ParameterizedTest
  @CsvSource({"tools gotolimit home neg 2 0", "unknown"})
  void aDeviceThatCannotKeepItsCountReportsNoLostStepFigure(String instead) throws IOException {
    ready("");
    stage.moveTo(TARGET);
    tap.rewriteCommands(text -> resummed(text.replace("tools gotolimit home neg 1 0", instead)));
    assertThat(stage.rehomeAndMeasureError()).isEmpty();
    assertThat(stage.position().distanceMm(rig.truePosition())).isLessThan(1e-6);
  }

  @Test
  void firmware6NamesItsModelByTheOldSetting() throws IOException {
    build("");
    tap.rewriteCommands(
        text ->
            resummed(
                text.replace("device.id", "unknown").replace("get deviceid", "tools echo 30222")));
    assertThat(stage.connect().identity()).containsEntry("x.deviceid", "30222");
  }

  @Test
  void aHomingThatNeverMetItsSensorIsAFailure() throws IOException {
    build("");
    stage.connect();
    tap.rewriteCommands(text -> resummed(text.replace(" home:", " set pos 0:")));
    assertFails(stage::home, Recovery.NONE, "Zaber X", "did not finish homing");
  }

  @Test
  void aFixedOffsetOfHomeFromTheSensorIsNotLostSteps() throws IOException {
    ready("");
    // The count at the sensor, with the deliberate miscount of 1009, reads 5000 too low.
    rewrite(line -> line.replace("-1278991", "-1283991"));
    assertThat(stage.rehomeAndMeasureError()).contains(new StagePoint(0, 0));
    assertThat(tap.sent().lines().filter(line -> line.contains("gotolimit"))).hasSize(4);
  }

  @Test
  void namesAWrongBaudRateOrDevice() throws IOException {
    build("timeout_ms = 500");
    tap.rewriteReplies(line -> "error:1");
    assertFails(stage::connect, Recovery.NONE, "not as a Zaber device", "baud");
  }

  /** Takes the checksums off the replies, as a device does that has them switched off. */
  private void rewrite(UnaryOperator<String> change) {
    tap.rewriteReplies(line -> change.apply(line.replaceAll(":..$", "")));
  }

  private static String resummed(String commands) {
    StringBuilder result = new StringBuilder();
    commands
        .lines()
        .forEach(
            line -> result.append(ZaberReply.withChecksum(line.replaceAll(":..$", "")) + "\n"));
    return result.toString();
  }

  private void build(String toml) throws IOException {
    rig = new StageRig("driver = 'zaber'\n" + toml, StageRig.TRAVEL, 0);
    tap = new Wiretap(rig.settings().port());
    stage = new ZaberStage(rig.settings().withPort(tap.address()));
  }

  private void ready(String toml) throws IOException {
    build(toml);
    stage.connect();
    stage.home();
  }
}
