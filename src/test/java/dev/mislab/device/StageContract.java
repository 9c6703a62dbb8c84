package dev.mislab.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.mislab.base.StoppedException;
import dev.mislab.campaign.sim.stage.StageFault;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.link.StageSettings;
import dev.mislab.testing.Programs;
import dev.mislab.testing.PseudoTerminal;
import dev.mislab.testing.Relay;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What every stage driver must do, judged by where the emulated carriage truly is. */
public abstract class StageContract {
  protected static final StagePoint NEAR = new StagePoint(-20.5, -12.25);
  protected static final StagePoint FAR = new StagePoint(-160, -135.004);
  private static final double CLOSE_MM = 0.01;

  protected StageRig rig;
  protected Stage stage;

  /** The keys that choose the controller. */
  protected abstract String controllerToml();

  protected abstract Stage newStage(StageSettings settings);

  @AfterEach
  protected void release() {
    if (stage != null) {
      stage.close();
    }
    if (rig != null) {
      rig.close();
    }
  }

  protected void build(String toml, double timeScale, StageFault... traits) {
    rig = new StageRig(controllerToml() + "\n" + toml, StageRig.TRAVEL, timeScale, traits);
    stage = newStage(rig.settings());
  }

  protected void ready(String toml, double timeScale, StageFault... traits) {
    build(toml, timeScale, traits);
    stage.connect();
    stage.home();
  }

  protected void assertReaches(StagePoint target) {
    assertThat(stage.moveTo(target).distanceMm(target)).isLessThan(CLOSE_MM);
    assertThat(rig.truePosition().distanceMm(target)).isLessThan(CLOSE_MM);
    assertThat(stage.position().distanceMm(target)).isLessThan(CLOSE_MM);
  }

  public static void assertFails(ThrowingCallable call, Recovery recovery, String... words) {
    assertThatThrownBy(call)
        .hasMessageContaining("stage")
        .hasMessageContainingAll(words)
        .isInstanceOfSatisfying(
            DeviceException.class, e -> assertThat(e.recovery()).isEqualTo(recovery));
  }

  @Test
  void connectingDescribesTheStageAndMovesNothing() {
    build("", 0);
    StagePoint before = rig.truePosition();
    DeviceDescription description = stage.connect();
    assertThat(rig.truePosition()).isEqualTo(before);
    assertThat(description.simulated()).isTrue();
    assertThat(description.warnings()).isEmpty();
    assertThat(stage.connect().identity()).isNotEmpty().isEqualTo(description.identity());
    Travel travel = stage.travel().orElseThrow();
    assertThat(travel.min()).isEqualTo(StageRig.TRAVEL.min());
    assertThat(travel.contains(new StagePoint(1, -1))).isFalse();
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.01})
  void aMoveReturnsOnlyOnceTheCarriageIsThere(double timeScale) {
    ready("stage_ringing_mm = 0", timeScale);
    assertReaches(FAR);
    assertReaches(NEAR);
    assertReaches(NEAR);
    assertReaches(stage.travel().orElseThrow().min());
    assertReaches(stage.travel().orElseThrow().max());
  }

  @Test
  void worksInPositiveCoordinates() {
    Travel positive = new Travel(new StagePoint(0, 0), new StagePoint(300, 150));
    rig = new StageRig(controllerToml(), positive, 0);
    stage = newStage(rig.settings());
    stage.connect();
    stage.home();
    assertThat(stage.travel()).contains(positive);
    assertReaches(new StagePoint(250, 149));
  }

  @Test
  void worksThroughASerialPort(@TempDir Path folder) throws IOException {
    // Opening the port may flush the banner away, and then the driver waits this long for it.
    build("timeout_ms = 2000", 0);
    try (PseudoTerminal terminal = PseudoTerminal.bridgedTo(rig.settings().port(), folder)) {
      stage = newStage(rig.settings().withPort(terminal.path()));
      stage.connect();
      stage.home();
      assertReaches(FAR);
      terminal.close();
      assertFails(
          () -> stage.moveTo(NEAR), Recovery.RECONNECT, "lost the stage controller", "cable");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"de-DE", "sv-SE", "tr-TR", "ar-EG"})
  void worksUnderAnyLocale(String language) {
    Locale original = Locale.getDefault();
    Locale.setDefault(Locale.forLanguageTag(language));
    try {
      ready("", 0);
      assertReaches(FAR);
    } finally {
      Locale.setDefault(original);
    }
  }

  @Test
  void hasNoPositionBeforeHoming() {
    build("", 0);
    assertFails(stage::home, Recovery.RECONNECT, "not connected");
    stage.stop();
    stage.connect();
    StagePoint before = rig.truePosition();
    assertFails(() -> stage.moveTo(NEAR), Recovery.NONE, "not been homed");
    assertFails(stage::position, Recovery.NONE, "not been homed");
    assertThat(rig.truePosition()).isEqualTo(before);
  }

  @Test
  void aTargetOutsideTheTravelMovesNothing() {
    ready("", 0);
    StagePoint before = rig.truePosition();
    assertFails(() -> stage.moveTo(new StagePoint(-50, 25)), Recovery.NONE, "origin_mm");
    assertThat(rig.truePosition()).isEqualTo(before);
  }

  @Test
  void aGarbledLineIsCuredByRepeatingTheCall() {
    ready("stage_ringing_mm = 0", 0.01);
    rig.strikeNextMove(StageFault.STAGE_GARBLED_LINE);
    assertFails(() -> stage.moveTo(FAR), Recovery.RETRY, "garbled");
    assertReaches(FAR);
    assertReaches(NEAR);
  }

  @ParameterizedTest
  @CsvSource({
    "STAGE_REBOOT, RECONNECT, restarted",
    "STAGE_UNPLUGGED, RECONNECT, no answer",
    "STAGE_STALL, NONE, position is not known",
    "STAGE_LIMIT, NONE, limit"
  })
  void aMishapVoidsThePositionUntilReconnectedAndHomed(
      StageFault fault, Recovery recovery, String words) {
    // Only a timeout tells silence, and a GRBL that is deaf after a limit.
    boolean waitsOut = fault == StageFault.STAGE_UNPLUGGED || fault == StageFault.STAGE_LIMIT;
    ready(waitsOut ? "timeout_ms = 800" : "", 0);
    rig.strikeNextMove(fault);
    assertFails(() -> stage.moveTo(FAR), recovery, words);
    StagePoint stranded = rig.truePosition();
    assertThat(stranded.distanceMm(FAR)).isGreaterThan(10);
    assertFails(stage::position, recovery, words);
    assertFails(() -> stage.moveTo(NEAR), recovery, words);
    assertThat(rig.truePosition()).isEqualTo(stranded);

    stage.connect();
    stage.home();
    assertReaches(FAR);
  }

  @Test
  void lostStepsGoUnnoticedUntilHomingCuresThem() {
    ready("", 0);
    rig.strikeNextMove(StageFault.STAGE_LOST_STEPS);
    assertThat(stage.moveTo(FAR).distanceMm(rig.truePosition())).isBetween(1.99, 2.01);
    stage.home();
    assertReaches(FAR);
  }

  @Test
  void stoppingAnInterruptedMoveHaltsTheCarriageAndKeepsItsPosition() {
    ready("speed_mm_s = 1\nstage_ringing_mm = 0", 0.2);
    interruptOnceMoving(() -> stage.moveTo(new StagePoint(-100, -100)));
    stage.stop();
    StagePoint stopped = rig.truePosition();
    assertThat(stopped.distanceMm(new StagePoint(-100, -100))).isGreaterThan(10);
    assertThat(stage.position().distanceMm(stopped)).isLessThan(CLOSE_MM);
    assertThat(rig.truePosition()).isEqualTo(stopped);
    double inward = Math.signum(-100 - stopped.xMm());
    assertReaches(new StagePoint(stopped.xMm() + 0.1 * inward, stopped.yMm()));
  }

  @Test
  void stoppingInterruptedHomingHaltsTheCarriageAndLeavesNoPosition() {
    build("stage_ringing_mm = 0", 100);
    stage.connect();
    interruptOnceMoving(stage::home);
    stage.stop();
    assertStandsStill();
    assertThatThrownBy(stage::position).isInstanceOf(DeviceException.class);
  }

  @ParameterizedTest
  @CsvSource({"CUT, false", "CUT, true", "FORGOTTEN, false"})
  void aStopReachesTheControllerOverANewLink(Relay.Outage outage, boolean homing)
      throws IOException {
    build("speed_mm_s = 1\ntimeout_ms = 800\nstage_ringing_mm = 0", homing ? 2 : 0.1);
    try (Relay relay = new Relay(rig.settings().port())) {
      setOffThrough(relay, homing);
      relay.fail(outage);
      relay.mend();

      stage.stop();

      assertStandsStill();
      assertThatThrownBy(stage::position).isInstanceOf(DeviceException.class);
    }
  }

  @Test
  void aStopThatIsNotConfirmedSaysSoAndOutlivesAFailedReconnection() throws IOException {
    build("speed_mm_s = 1\ntimeout_ms = 800\nstage_ringing_mm = 0", 0.1);
    try (Relay relay = new Relay(rig.settings().port())) {
      setOffThrough(relay, false);
      relay.fail(Relay.Outage.CUT);
      assertThatThrownBy(stage::connect).isInstanceOf(DeviceException.class);
      assertFails(stage::stop, Recovery.NONE, "did not confirm the stop", "Cut its power");
      relay.mend();

      stage.stop();

      assertStandsStill();
    }
  }

  @Test
  void aStopAtRestKeepsThePosition() {
    ready("", 0);
    assertReaches(NEAR);
    stage.stop();
    assertThat(stage.position().distanceMm(NEAR)).isLessThan(CLOSE_MM);
  }

  private void setOffThrough(Relay relay, boolean homing) {
    stage = newStage(rig.settings().withPort(relay.address()));
    stage.connect();
    if (!homing) {
      stage.home();
    }
    interruptOnceMoving(homing ? stage::home : () -> stage.moveTo(new StagePoint(-100, -100)));
  }

  @Test
  void connectingStopsAMoveThatADeadProgramLeftRunning() {
    ready("speed_mm_s = 1\nstage_ringing_mm = 0", 0.2);
    interruptOnceMoving(() -> stage.moveTo(new StagePoint(-100, -100)));
    stage.close();
    stage.connect();
    assertStandsStill();
  }

  @Test
  void homingThatNeverEndsTimesOut() {
    build("home_timeout_ms = 50", 1000);
    stage.connect();
    assertFails(stage::home, Recovery.NONE, "home_timeout_ms");
  }

  @Test
  void namesAnAbsentController(@TempDir Path folder) throws IOException {
    build("", 0);
    String path = folder.resolve("ttyUSB9").toString();
    assertFails(
        newStage(rig.settings().withPort(path))::connect,
        Recovery.RECONNECT,
        "no serial port " + path);
    String address = "tcp://127.0.0.1:" + Programs.freePort();
    assertFails(
        newStage(rig.settings().withPort(address))::connect,
        Recovery.RECONNECT,
        "cannot reach the stage at " + address);
  }

  protected void assertStandsStill() {
    StagePoint stopped = rig.truePosition();
    await()
        .pollInterval(Duration.ofMillis(10))
        .during(Duration.ofMillis(50))
        .until(() -> rig.truePosition().equals(stopped));
  }

  protected void interruptOnceMoving(ThrowingCallable motion) {
    StagePoint start = rig.truePosition();
    CompletableFuture<Throwable> outcome = new CompletableFuture<>();
    Thread worker = new Thread(() -> outcome.complete(catchThrowable(motion)));
    worker.start();
    await()
        .pollInterval(Duration.ofMillis(5))
        .until(() -> rig.truePosition().distanceMm(start) > 0.001);
    worker.interrupt();
    assertThat(outcome.join()).isInstanceOf(StoppedException.class);
  }
}
