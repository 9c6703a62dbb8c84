package dev.mislab.cli;

import static dev.mislab.cli.Cli.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.Complex;
import dev.mislab.model.arrays.ArrayFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What is made of a simulated analyser's run, whose state table changes over the sweep. */
class AnalyserRunTest {
  private static final int POINTS = 40;

  @TempDir static Path folder;
  private static Path campaign;
  private static Path run;
  private static JsonNode result;

  @BeforeAll
  static void measure() throws IOException {
    Files.writeString(folder.resolve("state0.s1p"), "# GHz S MA R 50\n5 1 0\n5.5 1 0\n6 1 0\n");
    Files.writeString(
        folder.resolve("state1.s1p"), "# GHz S MA R 50\n5 0.8 140\n5.5 0.9 180\n6 0.8 -140\n");
    campaign =
        Files.writeString(
            folder.resolve("campaign.toml"),
            """
        [surface]
        ms1 = "4x4"
        ms2 = "none"
        phase_bits = 1
        settle_ms = 0
        states = "state{state}.s1p"
        [analyser]
        address = "sim"
        start_hz = 5.2e9
        stop_hz = 5.8e9
        points = %d
        parameters = [["S21"], ["S31"]]
        [training]
        slots = 48
        [sim]
        time_scale = 0
        snr_db = 30
        delay_spread_ns = 2
        dispersion = 0
        """
                .formatted(POINTS));
    run = folder.resolve("run");
    result = Cli.json("run", campaign, "--out", run);
  }

  @Test
  void theRunKeepsItsStatesAndAgreesWithItsExport() throws IOException {
    assertThat(result.path("verdict").asText()).isEqualTo("sound");
    assertThat(result.path("by_frequency")).hasSize(POINTS);
    Path file = folder.resolve("export.npz");
    assertThat(Cli.json("export", run, "--out", file).path("shape")).hasToString("[2,1,48,1,40]");
    assertThat(Cli.json("estimate", file).path("by_frequency"))
        .isEqualTo(result.path("by_frequency"));
    Complex lowest =
        ArrayFile.read(file).states(16).orElseThrow().byFrequency().get(0).response(0, 1);
    assertThat(Math.toDegrees(lowest.phaseRad())).isCloseTo(156, within(1e-6));
    assertThat(Cli.json("verify", run).path("ok").asBoolean()).isTrue();
    assertThat(Cli.json("report", run, "--out", folder.resolve("again.html")).path("warnings"))
        .isEmpty();
  }

  @Test
  void aSweepBeyondTheStateTableIsRefusedBeforeAnythingIsStored() {
    Path out = folder.resolve("wider");
    assertRefused(
        "must cover the whole sweep",
        "run",
        campaign,
        "--out",
        out,
        "--set",
        "analyser.start_hz=4.9e9");
    assertThat(out.resolve("run.json")).doesNotExist();
  }

  @Test
  void steeringServesTheBandOrOneFrequency() {
    JsonNode band = Cli.json("steer", run);
    JsonNode one = Cli.json("steer", run, "--frequency-hz", 5.2e9);
    for (JsonNode steered : List.of(band, one)) {
      assertThat(steered.path("confirmed").asBoolean()).as("%s", steered).isTrue();
      assertThat(steered.at("/measured/gain_db").asDouble()).isGreaterThan(2);
    }
    for (int f = 0; f < POINTS; f++) {
      assertThat(band.requiredAt("/measured/gain_db_by_frequency/" + f).asDouble())
          .isCloseTo(band.at("/predicted/gain_db_by_frequency/" + f).asDouble(), within(0.5));
    }
    assertThat(one.at("/predicted/gain_db").asDouble())
        .isGreaterThan(band.at("/predicted/gain_db_by_frequency/0").asDouble());
  }

  @Test
  void tablesAndTouchstoneFilesHoldTheMeasuredGains() throws IOException {
    Complex s31 = RunFolder.open(run).band().measurements().get(0).y().get(1, 0, 1, 0);
    Path files = folder.resolve("touchstone");
    assertThat(Cli.json("export", run, "--touchstone", "--out", files).path("files").asInt())
        .isGreaterThanOrEqualTo(48);
    List<String> lines = Files.readAllLines(files.resolve("position0001-slot00002.s3p"));
    assertThat(lines.get(0)).contains("SIMULATED");
    List<String> data = lines.subList(lines.indexOf("# Hz S RI R 50") + 1, lines.size());
    assertThat(data).hasSize(3 * POINTS);
    assertThat(data.get(0)).isEqualTo("5200000000 0.0 0.0 0.0 0.0 0.0 0.0");
    assertThat(data.get(2))
        .isEqualTo(" " + (float) s31.re() + " " + (float) s31.im() + " 0.0 0.0 0.0 0.0");

    Path table = folder.resolve("one.csv");
    Cli.json("export", run, "--frequency-hz", 5.2e9, "--out", table);
    List<String> rows = Files.readAllLines(table);
    assertThat(rows.get(0)).contains("\"frequency_hz\",\"rx\",\"tx\",\"re\"");
    assertThat(rows.get(4)).contains("5.2E9,2,1," + s31.re());
    assertRefused(
        "Touchstone needs",
        "export",
        Release.FOLDER.resolve("finished"),
        "--touchstone",
        "--out",
        folder.resolve("radio"));
  }
}
