package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.campaign.plan.StageKind;
import dev.mislab.campaign.sim.stage.StageRig;
import dev.mislab.device.StagePoint;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The control page in Chromium. With {@code -Dscreenshots=DIR} it saves pictures there. */
class ControlPageTest {
  private static final StagePoint FAR = new StagePoint(-150, -150);
  private static final String PAD_TOP = "document.getElementById('y-up').offsetTop";

  @TempDir Path temp;

  @Test
  void aUserJogsStopsPaintsAndAimsOnALaptopAndAPhone() throws IOException {
    try (Browser browser = new Browser(temp);
        StageRig rig = Controlled.stage(StageKind.GRBL);
        Controlled control =
            new Controlled(
                temp,
                Controlled.on(rig, StageKind.GRBL)
                    .with(
                        "name = '<b>bench</b>'",
                        "sim.leakage_db = 10",
                        "sim.snr_db = 20",
                        "radio.rx = 4"))) {
      for (int width : new int[] {1280, 360}) {
        browser.setWidth(width);
        browser.open(control.url());
        browser.awaitText("#name", "<b>bench</b>"::equals);
        browser.awaitText("#holder", "Nobody holds the bench."::equals);
        jogAndTakeTheOrigin(browser, rig);
        setPatternsAndReadTheMeter(browser, control);
        picture(browser, "ready-" + width);

        JsonNode padTop = browser.evaluate(PAD_TOP);
        browser.type("#x", "5");
        browser.type("#y", "-5\n");
        browser.awaitText("#message", text -> text.contains("outside the travel"));
        assertThat(browser.evaluate(PAD_TOP)).as("where the jog pad is").isEqualTo(padTop);
        picture(browser, "refused-" + width);

        setOff(browser, rig);
        browser.evaluate("scrollTo(0, document.body.scrollHeight)");
        assertThat(
                browser
                    .evaluate(
                        "(box => box.top >= 0 && box.bottom <= innerHeight)(document.getElementById('stop').getBoundingClientRect())")
                    .asBoolean())
            .as("Stop is in sight at the foot of the page")
            .isTrue();
        browser.click("#stop");
        browser.awaitText("#message", "Stopped."::equals);
        control.assertHaltedBefore(rig, FAR);
        browser.assertFitsWidth();
        browser.assertQuietAndWithin(control.api());
      }

      browser.open(control.url());
      browser.awaitText("#origin-note", text -> text.startsWith("This origin is not saved."));
      browser.awaitText("#holder", "Nobody holds the bench."::equals);
      setOff(browser, rig);
      browser.open("about:blank");
      control.assertHaltedBefore(rig, FAR);
      control.post("jog", "{'dx_mm': -0.1}");
    }
  }

  @Test
  void aTabSharesALargeSurfaceWithAScriptAndLosesNoInput() throws IOException {
    CampaignText large =
        Controlled.CLEAR.with(
            "surface.ms1 = '16x16'",
            "training.slots = 257",
            "sim.radio_random_phase = true",
            "training.vary = true",
            "sim.time_scale = 0.05",
            "stage.speed_mm_s = 0.2",
            "surface.pitch_mm = 5");
    try (Browser browser = new Browser(temp);
        Controlled control = new Controlled(temp, large)) {
      control.post("home", "");
      control.post("pattern", "{'slot': 1}");
      browser.setWidth(390);
      browser.open(control.url());
      browser.awaitText("#holder", "A script holds the bench."::equals);
      JsonNode scripts = control.state().path("pattern");
      click(browser, "#fill");
      browser.awaitText("#message", "Press Take over first."::equals);
      assertThat(control.post("snapshot", "").path("states")).isEqualTo(scripts);
      picture(browser, "watching-390");

      click(browser, "#take");
      browser.awaitText("#holder", "This tab holds the bench."::equals);
      control.assertFails("snapshot", "", 409, "taken_over", "browser tab");

      click(browser, "#brushes :nth-child(1)");
      click(browser, "#fill");
      click(browser, "#brushes :nth-child(2)");
      browser.drag("[data-element='0']", "[data-element='15']");
      awaitPattern(control, "[" + "1,".repeat(16) + "0,".repeat(239) + "0]");

      browser.evaluate("document.getElementById('x-down').focus()");
      browser.press("\n".repeat(5));
      browser.awaitText("#place", text -> text.startsWith("X −6, Y −1 mm"));
      assertThat(browser.evaluate("document.activeElement.id").asText()).isEqualTo("x-down");

      browser.awaitText("#age", "Live."::equals);
      assertThat(browser.text("#surface-name")).isEqualTo("Total power");
      assertThat(browser.text("#surface-db")).matches("−\\d+\\.\\d dB");
      assertThat(browser.text("#leakage-db")).matches("\\d+\\.\\d dB");
      assertThat(browser.assertNoDigitIsCut()).isGreaterThan(10);
      picture(browser, "large-390");
    }
  }

  private static void jogAndTakeTheOrigin(Browser browser, StageRig rig) {
    click(browser, "#home");
    browser.awaitText("#place", text -> text.startsWith("X −1, Y −1 mm"));
    click(browser, "#x-down");
    browser.awaitText("#place", text -> text.startsWith("X −2, Y −1 mm"));
    assertThat(rig.truePosition().distanceMm(new StagePoint(-2, -1))).isLessThan(0.02);
    click(browser, "#take-origin");
    browser.awaitText("#origin-note", text -> text.contains("replace the origin_mm line"));
    assertThat(browser.text("#origin-line")).isEqualTo("origin_mm = [-2.0, -1.0]");
    assertThat(browser.text("#origin-problem")).contains("cannot reach 8 of the 9");
  }

  private static void setPatternsAndReadTheMeter(Browser browser, Controlled control) {
    click(browser, "#brushes :nth-child(2)");
    click(browser, "#fill");
    click(browser, "#brushes :nth-child(4)");
    click(browser, "[data-element='5']");
    awaitPattern(control, "[1,1,1,1,1,3,1,1,1,1,1,1,1,1,1,1]");
    browser.type("#azimuth", "31\n");
    awaitPattern(control, "[0,3,2,1,0,3,2,1,0,3,2,1,0,3,2,1]");
    browser.awaitText("[data-element='1']", "270"::equals);
    browser.awaitText("#surface-db", text -> text.matches("−\\d+\\.\\d dB"));
    assertThat(browser.text("#leakage-db")).matches("−\\d+\\.\\d dB");
    assertThat(browser.text("#antennas").lines()).hasSize(4);
  }

  static void setOff(Browser browser, StageRig rig) {
    StagePoint from = rig.truePosition();
    awaitEnabled(browser, "#x");
    browser.type("#x", "-150");
    browser.type("#y", "-150\n");
    Controlled.awaitMotion(rig, from);
  }

  /** Scrolls first, as a user would, so that the banner does not cover the target. */
  static void click(Browser browser, String selector) {
    awaitEnabled(browser, selector);
    browser.evaluate(
        "document.querySelector(`" + selector + "`).scrollIntoView({block: 'center'})");
    browser.click(selector);
  }

  private static void awaitEnabled(Browser browser, String selector) {
    await()
        .pollDelay(Duration.ZERO)
        .atMost(Browser.PATIENCE)
        .until(
            () ->
                !browser
                    .evaluate("document.querySelector(`" + selector + "`).matches(':disabled')")
                    .asBoolean());
  }

  private static void awaitPattern(Controlled control, String states) {
    await()
        .atMost(Browser.PATIENCE)
        .until(() -> control.state().path("pattern").toString(), states::equals);
  }

  static void picture(Browser browser, String name) throws IOException {
    String folder = System.getProperty("screenshots");
    if (folder != null) {
      browser.evaluate("scrollTo(0, 0)");
      browser.screenshot(Path.of(folder, "control-" + name + ".png"));
    }
  }
}
