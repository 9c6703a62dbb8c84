package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.recordings.SigmfReader;
import dev.mislab.model.tables.PatternCsv;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MeasureCommandTest {
  private static final CampaignText TINY =
      CampaignText.small()
          .with(
              "surface.ms1 = '3x3'",
              "training.slots = 10",
              "radio.rx = 2",
              "radio.tx = 1",
              "sim.snr_db = 30");

  @TempDir Path temp;
  private Path file;
  private Path run;

  @BeforeEach
  void write() throws IOException {
    file = TINY.writeTo(temp.resolve("c.toml"));
    run = temp.resolve("run");
  }

  @Test
  void beamsAreStoredResumedAndExported() throws IOException {
    Cli failed =
        Cli.run(
            "measure",
            file,
            "--beams=-60:60:7",
            "--positions",
            "4,1",
            "--repeats",
            2,
            "--out",
            run,
            "--set",
            "sim.faults=[{kind='stage_limit', at=2}]",
            "--set",
            "name='=1+1'",
            "--set",
            "notes.who=@me;=A1",
            "--set",
            "notes.tilt=-5");
    assertThat(failed.exitCode()).isEqualTo(3);
    assertThat(Cli.json("report", run).get("complete").asBoolean()).isFalse();
    Cli.assertRefused("has no fit", "resume", run, "--method", "tals");

    JsonNode result = Cli.json("resume", run);

    assertThat(result.get("snapshots").asInt()).isEqualTo(28);
    assertThat(result.get("warnings")).isEmpty();
    assertThat(Cli.json("verify", run).get("complete").asBoolean()).isTrue();
    assertThat(run.resolve("result.npz")).doesNotExist();
    assertThat(run.resolve("report.html"))
        .content()
        .contains("The strongest is pattern " + result.at("/best/pattern") + " (azimuth");
    assertThat(Cli.json("export", run, "--out", temp.resolve("y.npz")).get("shape"))
        .hasToString("[2,1,14,2]");

    List<CSVRecord> rows = table();
    assertThat(rows).hasSize(56);
    assertThat(rows.get(0).toMap())
        .containsEntry("name", "'=1+1")
        .containsEntry("note_who", "'@me;=A1")
        .containsEntry("note_tilt", "-5")
        .containsEntry("azimuth_deg", "-60.0");
    ComplexMatrix truth = ArrayFile.read(run.resolve("truth.npz")).matrix("cascade");
    ComplexMatrix d = ArrayFile.read(run.resolve("truth.npz")).matrix("D");
    ComplexMatrix c = ArrayFile.read(temp.resolve("y.npz")).matrix("C");
    Map<String, Double> powers = new HashMap<>();
    for (CSVRecord row : rows) {
      Complex found =
          new Complex(Double.parseDouble(row.get("re")), Double.parseDouble(row.get("im")));
      Complex miss = found;
      for (int m = 0; m < 9; m++) {
        miss =
            miss.minus(
                truth
                    .get(index(row, "rx"), m)
                    .times(c.get(index(row, "pattern"), m))
                    .times(d.get(index(row, "position"), m)));
      }
      assertThat(miss.power()).isLessThan(20 * Double.parseDouble(row.get("noise_variance")));
      powers.merge(row.get("position") + "/" + row.get("pattern"), found.power() / 4, Double::sum);
    }
    double most = Collections.max(powers.values());
    assertThat(powers)
        .containsEntry(result.at("/best/position") + "/" + result.at("/best/pattern"), most);
    assertThat(result.at("/best/power_db").asDouble()).isCloseTo(Decibels.of(most), within(1e-9));
  }

  @Test
  void theFolderSaysHowItsPatternsWereMade() throws IOException {
    Cli.json(
        "measure",
        file,
        "--beams=-30:30:3",
        "--feed=20:-5",
        "--elevation",
        10,
        "--positions",
        "4,1",
        "--out",
        run);
    JsonNode used = RunFolder.open(run).settingsUsed();

    assertThat(used.get("measure"))
        .hasToString(
            "{\"beams\":\"-30:30:3\",\"elevation_deg\":10.0,\"feed_deg\":[20.0,-5.0],\"positions\":[1,4],\"repeats\":1}");
    assertThat(used.has("training")).isFalse();

    Cli.json("measure", file, "--positions", 1, "--force", "--out", run);
    assertThat(RunFolder.open(run).settingsUsed().at("/training/slots").asInt()).isEqualTo(10);
  }

  @Test
  void theOutputOfSteerIsReplayedAtItsPosition() throws IOException {
    Path campaign = temp.resolve("campaign");
    Path pattern = temp.resolve("steered.csv");
    Cli.json("run", file, "--out", campaign, "--method", "structured");
    JsonNode steered = Cli.json("steer", campaign, "--offline", "--out", pattern);

    JsonNode replay =
        Cli.json("measure", file, "--patterns", pattern, "--repeats", 3, "--out", run);

    assertThat(RunFolder.open(run).settingsUsed().at("/measure/patterns").asText())
        .isEqualTo(pattern.toString());
    assertThat(replay.get("readings")).hasSize(1);
    assertThat(replay.get("warnings")).isEmpty();
    assertThat(replay.at("/best/position")).isEqualTo(steered.get("position"));
    assertThat(replay.at("/best/states")).isEqualTo(steered.get("states"));
    run = campaign;
    assertThat(table())
        .hasSize(2 * 4 * 18)
        .filteredOn(row -> row.get("check").equals("1"))
        .hasSize(2 * 32);
  }

  @ParameterizedTest
  @CsvSource({"1, true", "2, false"})
  void aOneBitCodebookOnATwoBitSurfaceIsWarnedOfUnlessItsStatesAreOpposite(int on, boolean warned)
      throws IOException {
    Path table = temp.resolve("table.csv");
    PatternCsv.write(table, PatternSet.of(9, 9, StateTable.ideal(2), (s, m) -> m > s ? on : 0), "");

    JsonNode result =
        Cli.json("measure", file, "--patterns", table, "--positions", 1, "--out", run);

    assertThat(result.findValuesAsText("code").contains("unused_states")).isEqualTo(warned);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void freeRunningRadiosGiveAWarningAndNoPlotOfPhases(boolean vary) throws IOException {
    TINY.with("sim.radio_random_phase = true", "training.vary = " + vary).writeTo(file);

    JsonNode result = Cli.json("measure", file, "--beams=-30:30:3", "--positions", 1, "--out", run);

    assertThat(result.get("warnings").toString()).contains("only power").doesNotContain("vary");
    assertThat(Files.readString(run.resolve("report.html"))).contains("\"phases\":[]");
    assertThat(Cli.json("export", run, "--out", temp.resolve("y.csv")).findValuesAsText("code"))
        .contains("random_phase");
  }

  @Test
  void echoesAreWarnedOfOnceInARunItsExportsAndTheirEstimate() throws IOException {
    TINY.with("sim.delay_spread_ns = 100").writeTo(file);
    Path arrays = temp.resolve("y.npz");

    for (JsonNode result :
        List.of(
            Cli.json("run", file, "--out", run, "--method", "structured"),
            Cli.json("export", run, "--out", temp.resolve("y.csv")),
            Cli.json("export", run, "--out", arrays),
            Cli.json("estimate", arrays, "--method", "structured"),
            Cli.json("measure", file, "--out", run, "--force", "--positions", 1))) {
      assertThat(result.findValuesAsText("code")).as("%s", result).containsOnlyOnce("band_error");
    }
    assertThat(ArrayFile.read(arrays).text("warnings")).contains("echoes");
  }

  @Test
  void smallerStorageKeepsYAndStillVerifies() throws IOException {
    Object[] common = {"measure", file, "--positions", 1, "--force", "--out", run, "--set"};
    Function<String, JsonNode> measure =
        setting -> Cli.json(Stream.concat(Stream.of(common), Stream.of(setting)).toArray());
    Path raw = run.resolve("raw/p0001-1.sigmf-data");
    JsonNode readings = measure.apply("seed=1").get("readings");
    long bytes = Files.size(raw);

    assertThat(measure.apply("storage.sample_bits=16").get("readings")).isEqualTo(readings);
    assertThat(raw).hasSize(bytes / 2);
    assertThat(SigmfReader.open(raw).runs()).hasSize(10);
    ComplexMatrix y = RunFolder.open(run).measurement().y().slab(0);
    assertThat(RunFolder.open(run).measurementFromRaw().y().slab(0).distanceSquared(y))
        .isLessThan(1e-8 * y.energy());

    assertThat(measure.apply("storage.raw_share=0.2").get("readings")).isEqualTo(readings);
    assertThat(raw).hasSize(bytes / 5);
    assertThat(Cli.json("verify", run).get("ok").asBoolean()).isTrue();
    Cli.assertRefused(
        "did not keep them", "export", run, "--from-raw", "--out", temp.resolve("y.npz"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--beams=-60:60|FROM:TO:COUNT", "--beams=-95:60:3|-90 to 90", "--beams=0:10:0|COUNT from 2",
            "--feed=0:0|add --beams",
        "--positions=0|from 1 to 4", "--positions=2,2|different numbers",
            "--repeats=0|from 1 to 1638", "--repeats=2000000000|from 1 to 1638",
        "--set=storage.sample_bits=24|32 or 16"
      })
  void badOptionsAreRefusedBeforeAnythingIsWritten(String option, String reason) {
    Cli.assertRefused(reason, "measure", file, option, "--out", run);
    assertThat(run).doesNotExist();
  }

  private List<CSVRecord> table() throws IOException {
    Path csv = temp.resolve("table.csv");
    Cli.json("export", run, "--out", csv);
    try (CSVParser parser =
        CSVParser.parse(Files.readString(csv), CSVFormat.DEFAULT.builder().setHeader().get())) {
      return parser.getRecords();
    }
  }

  private static int index(CSVRecord row, String column) {
    return Integer.parseInt(row.get(column)) - 1;
  }
}
