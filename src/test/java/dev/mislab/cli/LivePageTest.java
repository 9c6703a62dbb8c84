package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.campaign.store.StoredSnapshot;
import dev.mislab.math.Complex;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LivePageTest {
  private static final String NAME = "</script><script>x()</script><img src=y>";

  /** It would take minutes, so it is still running whenever a test acts. */
  private static final CampaignText LONG =
      CampaignText.paper()
          .with("name = '" + NAME + "'", "surface.ms1 = '2x40'", "surface.ms2 = '1x1'")
          .with("surface.pitch_mm = 2", "training.slots = 81", "sim.time_scale = 0.3");

  @TempDir private static Path home;
  private static Browser browser;

  @TempDir private Path temp;

  @BeforeAll
  static void startBrowser() throws IOException {
    browser = new Browser(home);
  }

  @AfterAll
  static void closeBrowser() {
    if (browser != null) {
      browser.close();
    }
  }

  @Test
  void pausesContinuesAndStopsACampaign() throws IOException {
    try (WatchedRun run = start(LONG)) {
      browser.awaitText("#estimate", text -> text.contains("by the error bars"));
      assertThat(browser.text("h1")).isEqualTo(NAME);
      assertThat(browser.text("#simulated")).contains("Simulated");
      assertThat(browser.text("#radio")).isEqualTo("OK");
      assertThat(browser.text("#left")).endsWith(" s");

      browser.click("#pause");
      browser.awaitText("#state", "Paused"::equals);
      int paused = Integer.parseInt(browser.text("#done"));
      assertShowsTheLastSnapshot();
      browser.assertFitsWidth();
      browser.setWidth(360);
      browser.assertFitsWidth();
      assertThat(RunFolder.open(folder()).snapshots()).hasSize(paused);

      browser.click("#continue");
      browser.awaitText("#done", done -> Integer.parseInt(done) > paused);
      browser.click("#stop");
      browser.click("#stop-now");

      assertThat(run.exitCode()).isEqualTo(130);
      browser.awaitText("#state", "Stopped"::equals);
      assertThat(browser.text("#detail")).contains("mislab resume " + folder());
      assertThat(browser.text("#controls")).isEmpty();
      assertThat(Cli.json("verify", folder()).path("snapshots").asText())
          .isEqualTo(browser.text("#done"));
      browser.assertQuietAndWithin(run.address().resolve("/").toString());
    }
  }

  @Test
  void saysSoAfterCtrlC() throws IOException {
    try (WatchedRun run = start(LONG)) {
      browser.awaitText("#state", "Measuring"::equals);
      run.interrupt();

      assertThat(run.exitCode()).isEqualTo(130);
      browser.awaitText("#state", "Stopped"::equals);
      browser.assertQuietAndWithin(run.address().resolve("/").toString());
    }
  }

  @Test
  void endsOnTheFailureAndThenOnTheResultOfTheResumedRun() throws IOException {
    String fault = "sim.faults = [{kind = 'radio_nan', at = 100, count = 99}]";
    CampaignText campaign = CampaignText.small().with("sim.time_scale = 0.3", fault);
    try (WatchedRun run = new WatchedRun("run", file(campaign), "--out", folder())) {
      watchFromTheStart(run);
      assertThat(run.exitCode()).isEqualTo(3);
      browser.awaitText("#state", "Failed"::equals);
      assertThat(browser.text("#radio")).isEqualTo("Failed");
      assertThat(browser.text("#radio-note")).isNotEmpty();
      assertThat(browser.text("#stage")).isEqualTo("Not in use");
      assertThat(browser.text("#events")).contains("radio retry");
    }
    try (WatchedRun run = new WatchedRun("resume", folder())) {
      PageRequest.of(run.address(), "POST /pause").status();
      JsonNode opening = PageRequest.of(run.address(), "GET /status/test/hidden").json();
      assertThat(opening.get("done").asInt())
          .isEqualTo(RunFolder.open(folder()).snapshots().size())
          .isPositive();
      assertThat(opening.get("total").asInt()).isEqualTo(153);
      watchFromTheStart(run);
      assertThat(run.exitCode()).isZero();
      browser.awaitText("#state", state -> state.startsWith("Finished"));
      assertThat(browser.text("#estimate")).startsWith("From 9 positions");
      assertThat(browser.text("#done")).isEqualTo("153");
      assertThat(browser.text("#verdict")).isEqualTo("sound");
      assertThat(browser.text("#verdict-note")).startsWith("final");
      browser.click("#save-report");
      assertThat(browser.downloaded("report.html"))
          .hasSameBinaryContentAs(folder().resolve("report.html"));
      browser.click("figure:has(#history) .csv");
      List<String> history =
          Files.readAllLines(browser.downloaded(browser.text("h1") + "-history.csv"));
      JsonNode result = Json.parse(Files.readString(folder().resolve("result.json")));
      assertThat(Double.parseDouble(history.get(history.size() - 1).split(",", -1)[1]))
          .isEqualTo(result.get("expected_nmse_db").asDouble());
      browser.assertQuietAndWithin(run.address().resolve("/").toString());
    }
  }

  @Test
  void saysThatATargetWasMetAndAnExpectationWasNot() throws IOException {
    CampaignText campaign =
        CampaignText.small()
            .with(
                "sim.time_scale = 1",
                "sim.snr_db = 25",
                "training.target_nmse_db = -15",
                "expect.cascade_nmse_db = -90");
    try (WatchedRun run = start(campaign)) {
      browser.awaitText("#state", "Finished: expectations not met"::equals);

      assertThat(browser.text("#detail"))
          .contains("NOT MET: cascade_nmse_db", "target of −15 dB was met");
      assertThat(run.exitCode()).isEqualTo(1);
    }
  }

  @Test
  void whatIsOldIsGreyedAndThePageRecoversByItself() throws IOException {
    try (WatchedRun run = start(LONG)) {
      browser.awaitText("#done", done -> done.matches("[1-9]\\d*"));
      browser.click("#pause");
      browser.awaitText("#snr-title", title -> title.matches("SNR \\d+ s ago"));

      // Requests hang, as with a frozen server, until they are let go.
      browser.evaluate(
          "(real => { const held = new Promise(go => { window.letGo = go; }); window.fetch = (...all) => held.then(() => real(...all)); })(fetch)");
      browser.awaitText("#state", "No contact with mislab"::equals);
      assertThat(browser.text("#detail")).containsPattern("is \\d+ s old");
      assertThat(browser.evaluate("document.getElementById('campaign').style.opacity").asDouble())
          .isEqualTo(0.45);

      browser.evaluate("letGo()");
      browser.awaitText("#state", "Paused"::equals);
      assertThat(browser.evaluate("document.getElementById('campaign').style.opacity").asText())
          .isEmpty();
    }
  }

  /** Holds a short campaign until the browser, which may be slow, shows it. */
  private static void watchFromTheStart(WatchedRun run) throws IOException {
    assertThat(PageRequest.of(run.address(), "POST /pause").status()).isEqualTo(202);
    browser.open(run.address());
    browser.awaitText("#state", "Paused"::equals);
    browser.click("#continue");
  }

  private void assertShowsTheLastSnapshot() throws IOException {
    RunFolder run = RunFolder.open(folder());
    List<StoredSnapshot> snapshots = run.snapshots();
    int slot = Integer.parseInt(browser.text("#slot").replaceAll(".* ", "")) - 1;
    slot += browser.text("#slot").contains("check") ? 81 : 0;
    int position = Integer.parseInt(browser.text("#position").replaceAll(".* ", "")) - 1;
    // A pause between two visits may find MS2 already at the next position.
    StoredSnapshot last = snapshots.get(snapshots.size() - 1);
    if (snapshots.size() % 81 != 0) {
      assertThat(List.of(position, slot)).containsExactly(last.position(), last.slot());
    }
    int[] states = run.plan().schedule().states(last.position())[slot];
    assertThat(data("pattern", 0)).hasSize(80);
    for (JsonNode cell : data("pattern", 0)) {
      int element = cell.get(1).asInt() * 40 + cell.get(0).asInt();
      Complex shown = Complex.polar(1, Math.toRadians(cell.get(2).asDouble()));
      assertThat(
              shown
                  .minus(run.plan().patterns().table().response(element, states[element]))
                  .magnitude())
          .isLessThan(0.01);
    }
    assertThat(data("grid", 2).get(0))
        .extracting(JsonNode::asInt)
        .containsExactly(position % 40 + 1, position / 40 + 1);
    assertThat(data("snr", 0)).hasSize(8);
  }

  private static JsonNode data(String chart, int series) {
    return browser.evaluate(
        "echarts.getInstanceByDom(document.getElementById('"
            + chart
            + "')).getOption().series["
            + series
            + "].data");
  }

  private WatchedRun start(CampaignText campaign) throws IOException {
    WatchedRun run = new WatchedRun("run", file(campaign), "--out", folder());
    browser.setWidth(1280);
    watchFromTheStart(run);
    return run;
  }

  private Path file(CampaignText campaign) throws IOException {
    return campaign.writeTo(temp.resolve("campaign.toml"));
  }

  private Path folder() {
    return temp.resolve("run");
  }
}
