package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Firefox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Every kind of page for a 16x16 surface, on a phone and in both browsers. */
class LargeSurfacePagesTest {
  private static final int PHONE_PIXELS = 390;
  private static final CampaignText LARGE =
      CampaignText.small()
          .with(
              "name = 'wide'",
              "surface.ms1 = '16x16'",
              "surface.pitch_mm = 8",
              "radio.rx = 1",
              "radio.tx = 1")
          .with("training.slots = 260", "training.positions = 3", "sim.snr_db = 35")
          .with("notes.tilt = 'from -146.25 to 146.25 degrees'");

  /** Each page, and how many plots it has at least. */
  private static final Map<String, Integer> PLOTS =
      Map.of("a/report.html", 14, "beams/report.html", 5, "fits.html", 3, "beams.html", 1);

  @TempDir private static Path temp;

  private static Browser browser;

  @BeforeAll
  static void measure() throws IOException {
    Path file = LARGE.writeTo(temp.resolve("c.toml"));
    Cli.json("run", file, "--out", temp.resolve("a"), "--method", "structured");
    browser = new Browser(temp);
    browser.setWidth(PHONE_PIXELS);
    watchASecondRun(file);
    Cli.json("compare", temp.resolve("a"), temp.resolve("b"), "--out", temp.resolve("fits.html"));
    Cli.json("measure", file, "--beams=-60:60:30", "--out", temp.resolve("beams"));
    Cli.json(
        "measure",
        file,
        "--beams=-60:60:30",
        "--set",
        "notes.tilt=0",
        "--out",
        temp.resolve("again"));
    Cli.json(
        "compare",
        temp.resolve("beams"),
        temp.resolve("again"),
        "--out",
        temp.resolve("beams.html"));
  }

  @AfterAll
  static void closeBrowser() {
    if (browser != null) {
      browser.close();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a/report.html", "beams/report.html", "fits.html", "beams.html"})
  void noDigitOfAReportIsCutOnAPhone(String page) throws IOException {
    browser.open(temp.resolve(page).toUri());

    assertThat(browser.assertNoDigitIsCut()).isGreaterThan(50);
    browser.assertQuietAndWithin(temp.toUri().toString());
  }

  /** No digit of the live page is cut either. */
  private static void watchASecondRun(Path file) throws IOException {
    try (WatchedRun run =
        new WatchedRun(
            "run",
            file,
            "--out",
            temp.resolve("b"),
            "--set",
            "seed=2",
            "--method",
            "structured",
            "--set",
            "sim.time_scale=0.2")) {
      PageRequest.of(run.address(), "POST /pause").status();
      browser.open(run.address());
      browser.awaitText("#state", "Paused"::equals);
      browser.click("#continue");
      browser.awaitText("#state", state -> state.startsWith("Finished"));

      assertThat(browser.assertNoDigitIsCut()).isGreaterThan(50);
    }
  }

  @Test
  void theMeasureFindsADigitThatIsClippedBrokenOrCovered() {
    browser.open(temp.resolve("beams/report.html").toUri());
    browser.evaluate(
        """
        [document.body.insertAdjacentHTML('beforeend',
           '<p style="width: 20px; overflow: hidden; white-space: nowrap">-146</p><p style="width: 20px">-147.5</p>'),
         echarts.getInstanceByDom(document.querySelector('#power .chart'))
           .setOption({grid: {left: 9}, xAxis: {interval: 2, axisLabel: {hideOverlap: false}}})]""");

    assertThat(browser.evaluate(Browser.CUT_DIGITS).get("faults").toString())
        .contains("-146 is cut", "-147.5 is broken", "is cut in power", " meets ");
  }

  @Test
  void aSavedPlotNamesItsPositionAndAntennasAndBeamsHaveRoundLabels() throws IOException {
    browser.open(temp.resolve("beams/report.html").toUri());
    for (String option :
        List.of("#position option:nth-child(1)", "#position option:nth-child(3)")) {
      browser.click(option);
      browser.click("#phase .csv");
      String position = browser.text(option);

      assertThat(browser.downloaded("wide-phase-position-" + position + "-rx-1-tx-1.csv"))
          .content()
          .contains("Phase, position " + position + ", rx 1, tx 1 (degrees)");
    }
    browser.click("#power-map .svg");
    assertThat(browser.downloaded("wide-power-map.svg"))
        .content()
        .contains(">0<")
        .doesNotContainPattern(">−?\\d+\\.\\d{2,}<");
  }

  @Test
  void theReportsWorkAsFilesInFirefox() throws IOException {
    try (Firefox firefox = new Firefox(Files.createDirectory(temp.resolve("firefox")))) {
      for (Map.Entry<String, Integer> page : PLOTS.entrySet()) {
        firefox.open(temp.resolve(page.getKey()).toUri());
        JsonNode inked =
            firefox.evaluate(
                """
                [...document.querySelectorAll('figure')].map(figure => figure.querySelector('canvas')).map(c =>
                  c.getContext('2d').getImageData(0, 0, c.width, c.height).data.filter(v => v > 0 && v < 200).length)""");

        assertThat(inked)
            .as(page.getKey())
            .hasSizeGreaterThanOrEqualTo(page.getValue())
            .allMatch(count -> count.asInt() > 1000);
      }
      firefox.open(temp.resolve("fits.html").toUri());
      firefox.evaluate("document.querySelectorAll('#change-gain button').forEach(b => b.click())");

      assertThat(Files.readAllLines(firefox.downloaded("b-against-a-change-gain.csv")))
          .hasSize(257);
      assertThat(firefox.downloaded("b-against-a-change-gain.svg"))
          .content()
          .contains("Change of gain (dB)");
      assertThat(firefox.downloaded("b-against-a-change-gain.png")).isNotEmptyFile();
    }
  }
}
