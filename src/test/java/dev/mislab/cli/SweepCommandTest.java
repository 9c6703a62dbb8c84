package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.estimate.Score;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.testing.Scripts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SweepCommandTest {
  private static final String SMALL = "sweep --ms1 4x4 --ms2 2x2 --rx 4 --tx 2 ";

  @TempDir Path folder;

  private static Object[] words(String line, Object... more) {
    return Stream.concat(Stream.of(line.split(" ")), Stream.of(more)).toArray();
  }

  private static JsonNode withoutTimes(String line) {
    JsonNode rows = Cli.json(words(SMALL + line)).get("rows");
    rows.forEach(row -> ((ObjectNode) row).remove("median_fit_ms"));
    return rows;
  }

  private List<String> fileNames() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.map(file -> file.getFileName().toString()).toList();
    }
  }

  @Test
  void numbersDependOnTheSeedButNotOnThreadsOrOtherPoints() {
    String line = "--patterns random --trials 5 --method tals,auto --snr 0,10 --slots ";
    JsonNode rows = withoutTimes(line + "12,16 --threads 1");
    assertThat(rows).hasSize(8).isEqualTo(withoutTimes(line + "12,16 --threads 5"));
    assertThat(withoutTimes(line + "16").get(3)).isEqualTo(rows.get(7));
    assertThat(withoutTimes(line + "16 --seed 2").get(3)).isNotEqualTo(rows.get(7));
  }

  @Test
  void autoLiesOnTheBoundAndBothFallWithTheSnr() {
    JsonNode rows =
        withoutTimes("--slots 17 --snr 10,30 --method auto --trials 30 --patterns auto");
    for (JsonNode row : rows) {
      assertThat(row.get("cascade_nmse_db").asDouble())
          .isCloseTo(row.get("crb_db").asDouble(), within(0.7));
      assertThat(row.get("untrusted_trials").asInt()).isZero();
    }
    assertThat(rows.get(0).get("crb_db").asDouble() - rows.get(1).get("crb_db").asDouble())
        .isCloseTo(20, within(0.01));
  }

  @Test
  void countsFitsThatAreMostlyNoise() {
    JsonNode row = withoutTimes("--slots 16 --snr -20 --method auto --trials 3").get(0);
    assertThat(row.get("untrusted_trials").asInt()).isEqualTo(3);
  }

  @Test
  void writesTablesAndPlotsAndOverwritesOnlyWhenForced() throws IOException {
    String line = SMALL + "--trials 2 --snr 0,10 --method bals,auto --slots ";
    JsonNode result = Cli.json(words(line + "12,16 --out", folder));
    assertThat(result.get("warnings")).isEmpty();
    assertThat(result.at("/rows/0/d_nmse_db").isNull()).isTrue();
    assertThat(result.at("/rows/0/median_fit_ms").isNumber()).isTrue();
    JsonNode stored = Json.parse(Files.readString(folder.resolve("sweep.json")));
    assertThat(stored.get("rows")).isEqualTo(result.get("rows"));
    assertThat(stored.get("version").asInt()).isEqualTo(1);
    List<String> csv = Files.readAllLines(folder.resolve("sweep.csv"));
    assertThat(csv)
        .hasSize(9)
        .startsWith(
            "slots,snr_db,method,cascade_nmse_db,d_nmse_db,crb_db,median_fit_ms,untrusted_trials");
    assertThat(csv.get(1)).startsWith("12,0.0,bals," + result.at("/rows/0/cascade_nmse_db") + ",,");
    assertThat(ImageIO.read(folder.resolve("d-vs-slots.png").toFile()).getWidth()).isEqualTo(800);

    assertThat(Cli.run(words(line + "16 --out", folder)).exitCode()).isEqualTo(2);
    Cli.json(words(line + "16 --force --out", folder));
    assertThat(fileNames())
        .containsExactlyInAnyOrder(
            "sweep.csv",
            "sweep.json",
            "cascade-vs-snr.png",
            "d-vs-snr.png",
            "cascade-vs-snr.svg",
            "d-vs-snr.svg");
    assertThat(Files.readString(folder.resolve("d-vs-snr.svg")))
        .contains("viewBox=\"0 0 800 500\"", "Simulated: MS1 4x4", "<path")
        .doesNotContain("<image");
  }

  @Test
  void theManualsScriptScoresItsOwnEstimatorOnTheExportedTrials() throws IOException {
    Path out = folder.resolve("sweep");
    Cli.json(
        words(SMALL + "--slots 16 --snr 20 --method auto --trials 3 --export-trials --out", out));
    String manual = Files.readString(Path.of("docs/sweeps.md"));
    String script = manual.substring(manual.indexOf("```python\n") + 10).split("```", 2)[0];

    List<String> lines = Scripts.python(folder, script).lines().toList();

    assertThat(lines)
        .hasSize(3)
        .allSatisfy(
            line -> {
              String[] parts = line.split(" +", -1);
              double yours = Double.parseDouble(parts[2]);
              // It takes MS2 for absent, which the median of nine positions only partly forgives.
              assertThat(yours).isBetween(Double.parseDouble(parts[5]), -8.0);
            });
  }

  @Test
  void anExportedTrialGivesItsListedScoreAndAnotherSweepRemovesIt() throws IOException {
    String line = SMALL + "--slots 16 --method tals,auto --trials 2 --force --snr ";
    Cli.json(words(line + "-2.5,20 --export-trials mat --out", folder));

    List<String> scores = Files.readAllLines(folder.resolve("trials.csv"));
    assertThat(scores)
        .hasSize(9)
        .startsWith("file,trial,slots,snr_db,method,cascade_nmse_db,d_nmse_db,crb_db,trustworthy");
    assertThat(scores.get(1)).startsWith("trials/s16-snr-2.5-trial0001.mat,1,16,-2.5,tals,");
    String[] last = scores.get(8).split(",", -1);
    Path trial = folder.resolve(last[0]);
    Path result = folder.resolve("trials/mine.npz");
    Cli.json("estimate", trial, "--out", result);
    assertThat(
            Score.nmseDb(
                ArrayFile.read(result).matrix("cascade"),
                ArrayFile.read(trial).matrix("true_cascade")))
        .isCloseTo(Double.parseDouble(last[5]), within(0.02));

    Cli.json(words(line + "20 --out", folder));
    assertThat(trial).doesNotExist();
    assertThat(result).exists();
    assertThat(fileNames()).doesNotContain("trials.csv", ".trials.partial");
    assertThat(Cli.run(words(line + "20 --export-trials")).err()).contains("add --out");
  }

  @Test
  void drawsThePapersFourFigures() throws IOException {
    Cli cli = Cli.run(words(SMALL + "--paper --trials 1 --out", folder));
    assertThat(cli.out()).startsWith("Simulated").doesNotContain("Warning");
    assertThat(fileNames())
        .filteredOn(name -> name.endsWith(".png"))
        .containsExactlyInAnyOrder(
            "methods-vs-snr.png", "cascade-vs-slots.png", "d-vs-snr.png", "cascade-vs-snr.png");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --trials 0                      | --trials must be from 1
          --threads 0                     | --threads must be from 1
          --slots 0                       | --slots must be from 1
          --slots ,                       | --slots needs
          --snr NaN                       | --snr must be from
          --method best                   | --method
          --slots 64,1 --method tals      | with --slots 1, the channel cannot be identified
          --paper --snr 3                 | --paper has its own
          --ms2 8x8                       | must be smaller
          --trials 1000000                | use fewer trials
          """)
  void refusesBadOptionsBeforeWriting(String options, String message) {
    Path out = folder.resolve("new");
    Cli cli = Cli.run(words("sweep " + options + " --out", out));
    assertThat(cli.exitCode()).isEqualTo(2);
    assertThat(cli.err()).contains(message);
    assertThat(out).doesNotExist();
  }
}
