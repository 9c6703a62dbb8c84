package dev.mislab.results.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Recording;
import dev.mislab.api.bench.Sessions;
import dev.mislab.api.bench.Setup;
import dev.mislab.api.bench.Wiring;
import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Codebook;
import dev.mislab.campaign.plan.Plan;
import dev.mislab.campaign.progress.RunMonitor;
import dev.mislab.estimate.PhysicalTrial;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.Complex;
import dev.mislab.model.Beam;
import dev.mislab.model.Geometry;
import dev.mislab.results.Analysis;
import dev.mislab.results.Readings;
import dev.mislab.results.Readings.Reading;
import dev.mislab.testing.Browser;
import dev.mislab.testing.CampaignText;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import javax.xml.parsers.DocumentBuilderFactory;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.w3c.dom.Document;

class ReportPageTest {
  private static final String NAME = "</script><script>x()</script> <!-- {{data}} $1 \"&amp;";
  private static final String STEM = "script-script-x-script-data-1-amp-";

  @TempDir private static Path temp;
  private static Browser browser;
  private static Analysis analysis;

  @BeforeAll
  static void measure() throws IOException {
    browser = new Browser(temp);
    analysis =
        run(
            "drifting",
            CampaignText.small()
                .with("name = '" + NAME + "'", "surface.ms1 = '4x5'", "training.slots = 21")
                .with("sim.snr_db = 20", "sim.drift_deg = 5")
                .with("sim.ms2_phase_deg = [30, -60, 120, 170]", "sim.ms2_loss_db = [1, 2, 0, 3]")
                .with("sim.faults = [{kind = 'radio_overflow', at = 40}]"));
  }

  @Test
  void aCodebookIsPlottedByPatternAndPosition() throws IOException {
    Setup setup =
        Setup.parse(
            CampaignText.small()
                .with("name = '" + NAME + "'", "radio.rx = 2", "radio.tx = 1")
                .toString());
    Codebook codebook = new Codebook(2, List.of(-30.0, 0.0, 30.0));
    Plan plan =
        codebook.plan(
            setup.settings(),
            codebook.beams(setup.settings(), 0, Beam.toward(0, 0)),
            new int[] {0, 4});
    Readings readings =
        new Recording(setup, Wiring.PLAIN, RunMonitor.unwatched(), run -> {})
            .run(plan, temp.resolve("beams"), false);
    Reading best = readings.best().orElseThrow();

    browser.open(temp.resolve("beams/report.html").toUri());

    assertThat(browser.text("h1")).isEqualTo(NAME);
    assertThat(browser.text("#verdict"))
        .contains("pattern " + (best.pattern() + 1), "position " + (best.position() + 1));
    assertThat(browser.evaluate("document.querySelectorAll('figure canvas').length").asInt())
        .isEqualTo(5);
    assertThat(
            browser
                .evaluate(
                    "echarts.getInstanceByDom(document.querySelector('#power .chart')).getOption().series[0].data["
                        + best.pattern()
                        + "][1]")
                .asDouble())
        .isCloseTo(best.powerDb(), within(0.001));
  }

  @AfterAll
  static void closeBrowser() {
    if (browser != null) {
      browser.close();
    }
  }

  @BeforeEach
  void open() {
    browser.setWidth(1280);
    browser.open(temp.resolve("drifting/report.html").toUri());
  }

  @AfterEach
  void staysQuietAndOffline() throws IOException {
    browser.assertQuietAndWithin(temp.toUri().toString());
  }

  @Test
  void showsEveryPartInOrderAtLaptopAndPhoneWidths() {
    assertThat(browser.evaluate("[...document.querySelectorAll('h2')].map(h => h.innerText)"))
        .extracting(JsonNode::asText)
        .containsExactly(
            analysis.verdict(),
            "Predicted against measured",
            "MS2 phase and loss",
            "MS2’s footprint",
            "Where MS2 seemed to be",
            "MS1’s states",
            "Cascade over the surface",
            "SNR and residual",
            "Drift",
            "Convergence",
            "Time",
            "Faults and retries",
            "Provenance");
    assertThat(browser.text("h1")).isEqualTo(NAME);
    // The 40th capture falls in the second visit.
    int faulted = analysis.run().orElseThrow().plan().route()[1] + 1;
    assertThat(browser.text("#simulated")).contains("stage, surface, radio");
    assertThat(browser.text("#faults")).contains("radio retry × 1 at position " + faulted);
    assertThat(browser.text("#faults td:nth-child(3)")).isEqualTo("position " + faulted);
    assertThat(browser.text("#provenance")).contains(analysis.run().orElseThrow().id());
    assertThat(browser.text("#verdict .grade")).isEqualTo("Verdict: sound");
    assertThat(browser.text("#figures dt")).isEqualTo("Prediction error");
    assertThat(browser.text("#verdict")).contains("the tones vary by");
    assertThat(browser.text("#track-count"))
        .isEqualTo("Of 12 positions, MS2 seemed in place at 12.");
    assertThat(browser.evaluate("document.querySelectorAll('figure canvas').length").asInt())
        .isEqualTo(19);
    browser.assertFitsWidth();

    browser.setWidth(360);
    browser.assertFitsWidth();
  }

  @Test
  void plotsWhatTheSimulatorWasSetTo() {
    assertClose(numbers("ms2-phase", "v"), 2, 30, -60, 120, 170);
    assertClose(numbers("ms2-loss", "v"), 0.3, 1, 2, 0, 3);
    assertThat(numbers("snr", "v[2]")).hasSize(12 * 21);
    assertThat(mean(numbers("snr", "v[2]"))).isCloseTo(20, within(1.0));
    assertThat(mean(numbers("residual", "v[2]"))).isCloseTo(0, within(0.5));

    List<Complex> drift = analysis.estimate().drift();
    double[] inOrderOfTime =
        IntStream.of(analysis.measurement().visitOrder())
            .mapToDouble(slab -> Math.toDegrees(drift.get(slab).phaseRad()))
            .toArray();
    assertThat(browser.text("#drift")).contains("The fit found drift");
    assertClose(numbers("drift-phase", "v[1]"), 0.001, inOrderOfTime);
  }

  @Test
  void mapsTheChosenAntennaPairOntoTheSurface() {
    browser.click("#link option:nth-child(11)");

    assertThat(browser.evaluate("document.getElementById('link').value").asText())
        .isEqualTo("rx 3, tx 2");
    JsonNode cells = series("link-phase", "v");
    assertThat(cells).hasSize(20);
    for (JsonNode cell : cells) {
      int element = cell.get(1).asInt() * 5 + cell.get(0).asInt();
      Complex entry = analysis.estimate().cascade().get(10, element);
      assertThat(cell.get(2).asDouble()).isCloseTo(Math.toDegrees(entry.phaseRad()), within(0.051));
    }
    JsonNode colours = browser.evaluate(option("link-phase") + ".visualMap[0].inRange.color");
    assertThat(colours.get(0)).isEqualTo(colours.get(colours.size() - 1));
  }

  @Test
  void savesMarkedPlotsForAPaper() throws Exception {
    browser.click("#link-phase .svg");
    browser.click("#ms2-loss .png");

    Document svg =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(browser.downloaded(STEM + "link-phase-rx-1-tx-1.svg").toFile());
    assertThat(svg.getDocumentElement().getTextContent())
        .contains("SIMULATED", "MS1 column", "(degrees)");
    BufferedImage png = ImageIO.read(browser.downloaded(STEM + "ms2-loss.png").toFile());
    assertThat(png.getWidth()).isEqualTo(2400);
    assertThat(png.getRGB(0, 0, 2400, 100, null, 0, 2400))
        .as("the mark's colour")
        .contains(0xff6a3aa8);
  }

  @Test
  void savesTheNumbersOfEveryPlot() throws IOException {
    for (JsonNode figure :
        browser.evaluate("[...document.querySelectorAll('figure')].map(f => f.id)")) {
      List<CSVRecord> rows = csv(figure.asText());
      assertThat(rows)
          .as(figure.asText())
          .isNotEmpty()
          .allMatch(row -> row.isConsistent() && row.get("Stamp").equals("SIMULATED"));
      if (figure.asText().equals("link-phase")) {
        assertThat(rows.get(7).toList()).startsWith("2", "3");
        assertThat(number(rows.get(7), "Phase, rx 1, tx 1 (degrees)"))
            .isCloseTo(
                Math.toDegrees(analysis.estimate().cascade().get(0, 7).phaseRad()), within(0.0051));
      }
    }
  }

  @Test
  void anyPagesPlotSavesItsSeriesWithTextThatASpreadsheetCannotRun() throws IOException {
    browser.evaluate(
        """
        (() => {
          document.body.innerHTML = '<figure id="any"><figcaption></figcaption><div class="chart"></div></figure>';
          const series = ['=1+1', ' @a', 'é, "b"'].map(name => ({name, type: 'line', data: [[1, -2.5], [2, null]]}));
          Charts.mount(document.querySelector('.chart'), () => ({xAxis: {name: '-x'}, yAxis: {name: 'y'}, series}));
        })()""");
    browser.click("#any .csv");

    assertThat(Files.readAllLines(browser.downloaded("mislab-any.csv")))
        .containsExactly(
            "\uFEFFSeries,'-x,y",
            "'=1+1,1,-2.5",
            "'=1+1,2,",
            "' @a,1,-2.5",
            "' @a,2,",
            "\"é, \"\"b\"\"\",1,-2.5",
            "\"é, \"\"b\"\"\",2,");
  }

  @Test
  void showsThePhysicalTermsOfAnEstimateThatHasNoRunFolder() throws IOException {
    PhysicalTrial trial = PhysicalTrial.small();
    trial.geometry = Geometry.parse("6x6", "2x2");
    trial.statesDeg = new double[] {0, 70, 180, 250};
    trial.footprint = 0.1;
    trial.leakage = 3;
    trial.jitterDeg = 3;
    trial.checkSlots = 12;
    Analysis physical = Analysis.of(trial.draw(1).measurement(), FitOptions.of(Method.AUTO), true);
    Path file = temp.resolve("physical.html");
    Report.of(physical).write(file);

    browser.open(file.toUri());

    assertThat(physical.estimate().terms()).contains("footprint", "states", "snapshot_phase");
    assertThat(browser.text("#figures dd"))
        .contains(Page.decibels(physical.estimate().predictionError().orElseThrow().db()));
    double[] errorsDeg =
        csv("state-errors").stream()
            .mapToDouble(row -> number(row, "Phase error (degrees)"))
            .toArray();
    assertClose(
        Arrays.stream(errorsDeg).map(deg -> deg - errorsDeg[0]).toArray(), 1, 0, -20, 0, -20);
    assertThat(browser.text("#state-values tbody tr:nth-child(2)"))
        .matches("90.0 [67]\\d\\.\\d+ ± 0\\.\\d+ .*");
    assertThat(browser.text("nav")).contains("States").doesNotContain("Time", "Provenance");
    assertThat(csv("footprint-change"))
        .filteredOn(
            row ->
                row.get("Row offset").equals("-1") && row.get("Column offset").matches("-1|0|1|2"))
        .hasSize(4)
        .allSatisfy(row -> assertThat(number(row, "|D - 1| (dB)")).isCloseTo(-20, within(1.0)));
    List<CSVRecord> points = csv("check-points");
    assertThat(points)
        .hasSizeBetween(900, 1000)
        .allSatisfy(
            row ->
                assertThat(number(row, "Measured real"))
                    .isCloseTo(number(row, "Predicted real"), within(0.15)));
    assertThat(mean(numbers("check-errors", "v[1]"))).isCloseTo(-30, within(2.0));
    assertThat(numbers("snapshot-phase", "v[2]")).hasSize(25 * 32);
    browser.setWidth(360);
    browser.assertFitsWidth();
  }

  @Test
  void aValueHasTheDigitsOfItsError() {
    String cases =
        "[[-35.2049, 0.084], [101.7, 23.4], [-0.0001, 0.5], [12.345, 0], [12.341, null], [null, null]]";

    assertThat(browser.evaluate(cases + ".map(pair => Charts.withError(...pair))"))
        .extracting(JsonNode::asText)
        .containsExactly(
            "−35.205 ± 0.084",
            "102 ± 23",
            "0.00 ± 0.50",
            "12.34500 ± 0.00000",
            "12.34",
            "not identified");
  }

  @Test
  void showsARunWithoutAnEstimate() throws IOException {
    Path file = temp.resolve("bare.html");
    new Report(
            analysis.run().orElseThrow(),
            Optional.empty(),
            List.of(Finding.error("no_estimate", "<b>few</b>")))
        .write(file);

    browser.open(file.toUri());

    assertThat(browser.text("#verdict.bad")).contains("There is no estimate yet", "<b>few</b>");
    assertThat(browser.evaluate("[...document.querySelectorAll('figure')].map(f => f.id)"))
        .extracting(JsonNode::asText)
        .containsExactly("snr", "time");
    assertThat(browser.text("#ms2")).isEmpty();
  }

  @Test
  @Tag("slow")
  void aPaperSizeReportIsUnderThreeMegabytes() throws IOException {
    run("paper", CampaignText.paper());
    assertThat(Files.size(temp.resolve("paper/report.html"))).isLessThan(3_000_000);
  }

  private static Analysis run(String folder, CampaignText campaign) throws IOException {
    return Sessions.plain(Setup.parse(campaign.toString()), FitOptions.of(Method.AUTO))
        .run(temp.resolve(folder), false);
  }

  private static List<CSVRecord> csv(String figure) throws IOException {
    browser.click("#" + figure + " .csv");
    Path file =
        browser.downloaded(
            (browser.text("h1").equals(NAME) ? STEM : "Estimate-")
                + figure
                + (figure.startsWith("link") ? "-rx-1-tx-1" : "")
                + ".csv");
    String text = Files.readString(file);
    Files.delete(file);
    return CSVParser.parse(text, CSVFormat.DEFAULT.builder().setHeader().get()).getRecords();
  }

  private static double number(CSVRecord row, String column) {
    return Double.parseDouble(row.get(column));
  }

  private static String option(String figure) {
    return Text.format(
        "echarts.getInstanceByDom(document.querySelector('#%s .chart')).getOption()", figure);
  }

  private static JsonNode series(String figure, String partOfV) {
    return browser.evaluate(option(figure) + ".series[0].data.map(v => " + partOfV + ")");
  }

  private static double[] numbers(String figure, String partOfV) {
    return series(figure, partOfV).valueStream().mapToDouble(JsonNode::asDouble).toArray();
  }

  private static double mean(double[] values) {
    return Arrays.stream(values).average().orElseThrow();
  }

  private static void assertClose(double[] actual, double tolerance, double... expected) {
    assertThat(actual).containsExactly(expected, within(tolerance));
  }
}
