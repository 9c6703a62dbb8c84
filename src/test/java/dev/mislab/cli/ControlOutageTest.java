package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import dev.mislab.api.bench.OutsideRig;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.progress.Role;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.StagePoint;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Mosquitto;
import dev.mislab.testing.PseudoTerminal;
import dev.mislab.testing.Relay;
import dev.mislab.testing.Relay.Outage;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The control page in Chromium, while a relay cuts and hangs each link under it. */
class ControlOutageTest {
  private static final String CUT_THE_POWER = "Cut the stage's power if it still moves.";

  /** Two seconds, and one redrawing of the page. */
  private static final double LONGEST_LIVE_MS = 2500;

  private static Browser browser;

  @TempDir Path temp;

  @BeforeAll
  static void startBrowser(@TempDir Path folder) throws IOException {
    browser = new Browser(folder);
    browser.setWidth(390);
  }

  @AfterAll
  static void endBrowser() {
    browser.close();
  }

  @Test
  void stopHaltsAGrblStageHoweverItsLinkFails() throws IOException {
    // This firmware does not restart when its port opens, so only a halt ends its move.
    try (StageRig rig =
            new StageRig(
                "stage_firmware = 'grblhal'\nstage_ringing_mm = 0", StageRig.TRAVEL, 0.01);
        Relay link = new Relay(rig.settings().port());
        Controlled control = new Controlled(temp, through(link.address(), rig, StageKind.GRBL))) {
      open(control.url());

      setOff(rig);
      link.fail(Outage.CUT);
      link.mend();
      browser.click("#stop");
      awaitRest(rig);

      setOff(rig);
      link.fail(Outage.FORGOTTEN);
      browser.click("#stop");
      awaitRest(rig);

      setOff(rig);
      link.fail(Outage.HUNG);
      stopInVain();
      ControlPageTest.picture(browser, "unstopped-390");
      link.mend();
      awaitRest(rig);

      link.fail(Outage.CUT);
      browser.awaitText("#pill-stage", "stage fault"::equals);
      assertThat(browser.text("#stage-problem")).contains("tcp://");
      link.mend();
      browser.awaitText("#pill-stage", "stage OK"::equals);
    }
  }

  @Test
  void stopHaltsAZaberStageOnceItsSerialCableIsBack() throws IOException {
    try (StageRig rig = Controlled.stage(StageKind.ZABER);
        PseudoTerminal cable = PseudoTerminal.bridgedTo(rig.settings().port(), temp);
        Controlled control = new Controlled(temp, through(cable.path(), rig, StageKind.ZABER))) {
      open(control.url());
      setOff(rig);

      cable.close();
      stopInVain();

      StagePoint running = rig.truePosition();
      Controlled.awaitMotion(rig, running);
      try (PseudoTerminal again = PseudoTerminal.bridgedTo(rig.settings().port(), temp)) {
        awaitRest(rig);
      }
    }
  }

  @Test
  void theMeterGreysAndResumesAndNothingHappensLate() throws IOException {
    try (Mosquitto mosquitto = Mosquitto.start(temp, Mosquitto.Option.NO_DELAY);
        OutsideRig outside = OutsideRig.start(Controlled.CLEAR, mosquitto);
        Relay broker = new Relay(mosquitto.address());
        Relay radio = new Relay(outside.rig().address(Role.RADIO).orElseThrow());
        Controlled control =
            new Controlled(
                temp,
                outside
                    .campaign()
                    .with(
                        "surface.broker = '" + broker.address() + "'", "surface.timeout_ms = 1000")
                    .with(
                        "radio.service = '" + radio.address() + "'", "radio.timeout_ms = 60000"));
        Relay server = new Relay(control.api())) {
      open(control.url().replace(control.api(), server.address()));
      ControlPageTest.click(browser, "#home");
      browser.awaitText("#place", text -> text.startsWith("X −1, Y −1 mm"));

      // The radio's time-out is far off, so only its age can grey the reading.
      breakUnderTheMeter(radio, Outage.HUNG);
      ControlPageTest.click(browser, "#x-down");
      browser.awaitText("#place", text -> text.startsWith("X −2, Y −1 mm"));
      radio.fail(Outage.CUT);
      browser.awaitText("#pill-radio", "radio fault"::equals);
      assertThat(browser.text("#meter-problem")).contains("capture service");
      browser.awaitText("#pill-surface", "surface OK"::equals);
      radio.mend();

      for (Outage outage : List.of(Outage.CUT, Outage.HUNG)) {
        breakUnderTheMeter(broker, outage);
        refuseAPattern(outage == Outage.HUNG);
        broker.mend();
        browser.awaitText("#pill-surface", "surface OK"::equals);
      }

      breakUnderTheMeter(server, Outage.HUNG);
      browser.awaitText("#place", "No contact"::equals);
      ControlPageTest.click(browser, "#x-down");
      server.mend();
      browser.awaitText("#age", "Live."::equals);
      assertThat(Controlled.place(control.state())).isEqualTo(new StagePoint(-2, -1));
      assertThat(control.state().path("pattern")).hasSize(16).allMatch(state -> state.asInt() == 0);

      ControlPageTest.click(browser, "#live");
      List.of(radio, broker).forEach(link -> link.fail(Outage.CUT));
      browser.awaitText(
          "#devices", text -> text.matches("(?s)(.*fault){2}.*") && text.contains("stage OK"));
      ControlPageTest.picture(browser, "faults-390");
      List.of(radio, broker).forEach(Relay::mend);
      browser.awaitText("#devices", text -> text.matches("(?s)(.*OK){3}.*"));
      assertThat(browser.text("#meter-problem") + browser.text("#surface-problem")).isEmpty();
    }
  }

  private static CampaignText through(String port, StageRig rig, StageKind kind) {
    return Controlled.on(rig, kind)
        .with("stage.port = '" + port + "'", "stage.timeout_ms = 1000", "stage.speed_mm_s = 0.02");
  }

  private static void open(String url) {
    browser.open(url);
    browser.awaitText("#holder", "Nobody holds the bench."::equals);
  }

  private static void setOff(StageRig rig) {
    ControlPageTest.click(browser, "#home");
    browser.awaitText("#place", text -> text.startsWith("X "));
    ControlPageTest.setOff(browser, rig);
  }

  /** However often Stop is pressed, the warning stays. */
  private static void stopInVain() {
    for (int press = 0; press < 2; press++) {
      browser.click("#stop");
      browser.awaitText("#place", "May be moving"::equals);
      await()
          .during(Duration.ofMillis(500))
          .until(() -> browser.text("#message").endsWith(CUT_THE_POWER));
    }
    assertThat(browser.text("#pill-stage")).isEqualTo("stage fault");
  }

  /** As soon as the page stops saying that the carriage may move, it must be at rest. */
  private static void awaitRest(StageRig rig) {
    browser.awaitText("#place", "Place lost"::equals);
    StagePoint halted = rig.truePosition();
    assertThat(halted.xMm()).isNotCloseTo(-150, within(1.0));
    await().during(Duration.ofMillis(200)).until(() -> rig.truePosition().equals(halted));
    browser.awaitText("#message", text -> !text.contains("ping") && !text.contains("Cut"));
  }

  /** Waits for the meter to resume with no click, and times its last live look in the page. */
  private static void breakUnderTheMeter(Relay link, Outage outage) {
    browser.awaitText("#age", "Live."::equals);
    link.fail(outage);
    browser.evaluate(
        """
        (() => {
          const broken = performance.now();
          clearInterval(window.timing);
          window.liveMs = 0;
          window.timing = setInterval(() => {
            if (!document.querySelector('#reading.stale')) liveMs = performance.now() - broken;
          }, 250);
        })()""");
    browser.awaitText("#age", text -> text.matches("Read \\d+ s ago\\."));
    assertThat(browser.evaluate("liveMs").asDouble()).isLessThan(LONGEST_LIVE_MS);
  }

  private static void refuseAPattern(boolean slowly) {
    ControlPageTest.click(browser, "#fill");
    if (slowly) {
      assertThat(pendingCells()).isEqualTo(16);
    }
    browser.awaitText("#message", text -> text.contains("dropped"));
    assertThat(pendingCells()).isZero();
    assertThat(browser.text("[data-element='0']")).isEqualTo("0");
    assertThat(browser.text("#surface-problem")).isNotEmpty();
  }

  private static int pendingCells() {
    return browser.evaluate("document.querySelectorAll('#elements .pending').length").asInt();
  }
}
