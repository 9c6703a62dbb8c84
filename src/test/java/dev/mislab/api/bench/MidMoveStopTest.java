package dev.mislab.api.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.mockito.AdditionalAnswers.delegatesTo;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.mock;

import dev.mislab.base.StoppedException;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.campaign.sim.RigObserver;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.cli.web.LivePage;
import dev.mislab.device.DeviceException;
import dev.mislab.device.Stage;
import dev.mislab.device.StagePoint;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.PseudoTerminal;
import dev.mislab.testing.Wiretap;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Ways to cut a move short other than a signal, on a pseudo-terminal, judged by the carriage. */
class MidMoveStopTest {
  private static final StagePoint ORIGIN = new StagePoint(-100, -100);

  @TempDir Path temp;
  private StageRig rig;
  private Wiretap wire;
  private PseudoTerminal terminal;
  private Setup setup;

  /** A stage that homes quickly, and whose first move takes about 20 s. */
  private void build(StageKind kind) throws IOException {
    rig = new StageRig("driver = '" + kind + "'\nstage_ringing_mm = 0", StageRig.TRAVEL, 0.02);
    wire = new Wiretap(rig.settings().port());
    terminal = PseudoTerminal.bridgedTo(wire.address(), temp);
    setup =
        Setup.parse(
            CampaignText.small()
                .with("stage.driver = '" + kind + "'", "stage.port = '" + terminal.path() + "'")
                .with(
                    "stage.origin_mm = [-100, -100]",
                    "stage.speed_mm_s = 0.1",
                    "stage.timeout_ms = 10000")
                .with("stage.microstep_x_um = 0.15625", "stage.microstep_y_um = 0.15625")
                .toString());
  }

  @AfterEach
  void release() throws IOException {
    if (terminal != null) {
      terminal.close();
    }
    wire.close();
    rig.close();
  }

  @ParameterizedTest
  @EnumSource
  void theLivePagesStopHaltsTheCarriage(StageKind kind) throws Exception {
    build(kind);
    RunMonitor monitor = RunMonitor.unwatched();
    try (LivePage page = new LivePage(setup.settings(), Sessions.AUTO, monitor, 0)) {
      URI address = URI.create(page.address());
      HttpRequest stop =
          HttpRequest.newBuilder(address.resolve("/stop"))
              .header("Authorization", "Bearer " + page.address().replaceFirst(".*[#=]", ""))
              .POST(HttpRequest.BodyPublishers.noBody())
              .build();
      onceMoving(
          () ->
              HttpClient.newHttpClient()
                  .sendAsync(stop, HttpResponse.BodyHandlers.discarding())
                  .join());

      assertThatThrownBy(() -> run(Wiring.PLAIN, monitor)).isInstanceOf(StoppedException.class);
      page.failed(true, "");
    }
    assertHaltedOnTheWay();
  }

  @ParameterizedTest
  @EnumSource
  void anExceptionInMidMoveHaltsTheCarriage(StageKind kind) throws Exception {
    build(kind);
    Stage driver = kind.newDriver(setup.settings().stage());
    Stage failing = mock(Stage.class, delegatesTo(driver));
    doAnswer(
            call -> {
              abandonAMove(driver);
              throw new IllegalStateException("a bug");
            })
        .when(failing)
        .moveTo(any());
    Wiring wiring = new Wiring(Optional.of(failing), Optional.empty(), RigObserver.NONE);

    assertThatThrownBy(() -> run(wiring, RunMonitor.unwatched())).hasMessage("a bug");
    assertHaltedOnTheWay();
  }

  @ParameterizedTest
  @EnumSource
  void aReconnectionHaltsTheCarriageEvenIfThePortIsGone(StageKind kind) throws Exception {
    build(kind);
    try (Stage driver = kind.newDriver(setup.settings().stage())) {
      driver.connect();
      driver.home();
      abandonAMove(driver);
      Files.delete(Path.of(setup.settings().stage().port()));

      assertThatThrownBy(driver::connect).isInstanceOf(DeviceException.class);
    }
    assertHaltedOnTheWay();
  }

  private void run(Wiring wiring, RunMonitor monitor) throws IOException {
    new Session(setup, Sessions.AUTO, wiring, monitor, run -> {}).run(temp.resolve("run"), false);
  }

  /** Returns while the carriage is still moving. */
  private void abandonAMove(Stage driver) {
    onceMoving(Thread.currentThread()::interrupt);
    assertThatThrownBy(() -> driver.moveTo(ORIGIN)).isInstanceOf(StoppedException.class);
    Thread.interrupted();
  }

  private void onceMoving(Runnable action) {
    new Thread(
            () -> {
              await()
                  .pollInterval(Duration.ofMillis(5))
                  .atMost(Duration.ofMinutes(1))
                  .until(() -> wire.sent().contains("G1 X") || wire.sent().contains("move abs"));
              StagePoint start = rig.truePosition();
              await()
                  .pollInterval(Duration.ofMillis(5))
                  .until(() -> rig.truePosition().distanceMm(start) > 0.05);
              action.run();
            })
        .start();
  }

  private void assertHaltedOnTheWay() {
    StagePoint halted = rig.truePosition();
    assertThat(halted.distanceMm(ORIGIN)).isGreaterThan(1);
    await()
        .during(Duration.ofMillis(100))
        .atMost(Duration.ofSeconds(5))
        .until(() -> rig.truePosition().equals(halted));
  }
}
