package dev.mislab.cli;

import static dev.mislab.cli.Cli.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.mislab.base.Json;
import dev.mislab.math.Tensor;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.arrays.PatternFile;
import dev.mislab.model.arrays.TestArrays;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CalibrateAndSteerTest {
  private static final Path EXAMPLE = Path.of("calibration/example.json");

  private static final Path PHYSICAL = Path.of("src/test/resources/physical/calibration.json");

  @TempDir static Path shared;
  private static Path run;

  @TempDir Path folder;

  @BeforeAll
  static void measure() {
    run = ExampleRun.run(shared, "run", "seed = 1", "seed = 2");
  }

  @Test
  void aCalibrationFollowsTheSchemaAndFindsTheLayer() throws IOException {
    Path file = folder.resolve("ms2.json");
    JsonNode result = Cli.json("calibrate", run, "--out", file, "--compare", EXAMPLE);

    assertThat(result.at("/comparison/changed").asBoolean(true)).isFalse();
    var schema =
        SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
            .getSchema(Files.readString(Path.of("calibration/calibration.schema.json")));
    for (Path stored : List.of(Release.FOLDER.resolve("calibration.json"), PHYSICAL)) {
      assertThat(schema.validate(Json.parse(Files.readString(stored)))).isEmpty();
    }
    for (Path calibration : List.of(file, EXAMPLE)) {
      JsonNode json = Json.parse(Files.readString(calibration));
      assertThat(schema.validate(json)).isEmpty();
      assertThat(json.path("simulated").asBoolean()).isTrue();
      assertThat(json.at("/theta/1/phase_deg").asDouble()).isCloseTo(130, within(2.0));
      assertThat(json.at("/theta/3/loss_db").asDouble()).isCloseTo(2, within(0.3));
    }
    assertThat(schema.validate(result)).isNotEmpty();
    assertThat(Cli.json("calibrate", file).path("theta")).isEqualTo(result.path("theta"));
  }

  @Test
  void aStoredCalibrationOfAPhysicalSurfaceOpensWhole() throws IOException {
    JsonNode stored = Json.parse(Files.readString(PHYSICAL));
    JsonNode shown = Cli.json("calibrate", PHYSICAL);

    assertThat(shown.path("footprint")).isNotEmpty().isEqualTo(stored.path("footprint"));
    assertThat(shown.path("fixed_layer")).isEqualTo(stored.path("fixed_layer"));
    assertThat(shown.at("/fixed_layer/states")).hasSize(4);
    assertThat(shown.at("/fixed_layer/coupling_output")).hasSize(25);
    assertUnusable(
        Files.readString(PHYSICAL).replaceFirst("\"row\" : -1", "\"row\" : 0"), "each offset once");
  }

  @Test
  void aRunFolderServesAsTheEarlierCalibration() {
    JsonNode result = Cli.json("calibrate", EXAMPLE, "--compare", run);

    assertThat(result.at("/comparison/changed").asBoolean(true)).isFalse();
    assertThat(result.at("/comparison/theta")).hasSize(4);
  }

  @Test
  void aTrialDoesNotClearARunWithSwappedAxes() {
    Path swapped = ExampleRun.run(folder, "swapped", "[sim]", "[sim]\nmistake_swap_axes = true");
    JsonNode result = Cli.json("steer", swapped, "--positions", 2);

    assertThat(result.path("tested")).hasSize(2);
    assertThat(result.path("confirmed").asBoolean(true)).isFalse();
    assertThat(result.path("trustworthy").asBoolean(true)).isFalse();
  }

  @Test
  void aRunAndItsExportCountOnce() {
    Path export = folder.resolve("data.mat");
    Cli.json("export", run, "--out", export);
    JsonNode result = Cli.json("calibrate", run, export, "--out", folder.resolve("ms2.json"));
    assertThat(result.path("sources")).hasSize(1);
    assertThat(result.findValuesAsText("code")).contains("shared_data");
  }

  @Test
  void aCalibrationOfAnotherRoomServesThroughBals() {
    JsonNode result = Cli.json("estimate", run, "--calibration", EXAMPLE);
    assertThat(result.path("method").asText()).isEqualTo("bals");
    assertThat(result.path("calibration").asText()).isEqualTo(EXAMPLE.toString());
    assertThat(result.path("cascade_nmse_db").asDouble()).isLessThan(-30);
    assertThat(result.path("warnings")).isEmpty();
  }

  @Test
  void aCalibrationFollowsPositionsInAnyOrderAndSaysThatItIsSimulated() throws IOException {
    Path file = folder.resolve("reversed.npz");
    Cli.json("export", run, "--out", file);
    ArrayFile export = ArrayFile.read(file);
    int[] backwards = IntStream.range(0, 9).map(u -> 8 - u).toArray();
    NamedArrays arrays = export.all(leftOut -> {});
    for (String name : List.of("Y", "Y_check")) {
      arrays.put(
          name,
          Tensor.of(
              4,
              2,
              IntStream.of(backwards).mapToObj(TestArrays.tensor(export, name)::slab).toList()));
    }
    arrays.put("C_check", export.patterns("C_check").select(backwards));
    arrays.put("positions", IntStream.of(backwards).map(u -> u + 1).toArray());
    ArrayFile.write(file, arrays.put("simulated", false));

    JsonNode result = Cli.json("estimate", file, "--calibration", EXAMPLE);

    assertThat(result.path("trustworthy").asBoolean()).as("%s", result.path("warnings")).isTrue();
    assertThat(result.findValuesAsText("code")).containsExactly("calibration_simulated");
  }

  @Test
  void aRunOfAChangedLayerStoresTheContradiction() throws IOException {
    Path changed = folder.resolve("changed");
    Path campaign = ExampleRun.campaign(folder, "changed", "130", "136", "seed = 1", "seed = 3");
    Cli.json("run", campaign, "--out", changed, "--calibration", EXAMPLE);

    JsonNode stored = Json.parse(Files.readString(changed.resolve("result.json")));
    assertThat(stored.path("method").asText()).isEqualTo("bals");
    assertThat(stored.path("warnings").toString()).contains("contradicts", "MS2 element 2");
    assertThat(Cli.run("calibrate", changed, "--compare", EXAMPLE).out())
        .contains("CHANGED since")
        .containsOnlyOnce("error bars, CHANGED");
  }

  @Test
  void anotherCarrierOrGeometryIsRefusedBeforeARunBegins() {
    Path out = folder.resolve("never");
    for (Path campaign :
        List.of(
            ExampleRun.campaign(folder, "carrier", "tx = 2", "tx = 2\ncarrier_hz = 2.4e9"),
            ExampleRun.campaign(folder, "geometry", "\"4x4\"", "\"4x5\""))) {
      assertRefused("is for MS1 4x4", "run", campaign, "--out", out, "--calibration", EXAMPLE);
    }
    assertThat(out).doesNotExist();
  }

  @Test
  void aDamagedCalibrationIsNamed() throws IOException {
    String text = Files.readString(EXAMPLE);
    assertUnusable(text.substring(0, text.length() / 2), "cut short");
    assertUnusable("", "is not a calibration");
    assertUnusable(text.replace("\"version\" : 2", "\"version\" : 4"), "newer mislab");
    assertUnusable(text.replace("\"2x2\"", "\"1x2\""), "/theta must be a list of 2");
    assertUnusable(text.replaceFirst("\"std\" : ", "\"std\" : -"), "/theta/0/std must be above 0");
    assertUnusable(text.replace("\"position\" : 2", "\"position\" : 1"), "listed once");
  }

  @Test
  void optionsThatMakeNoSenseTogetherAreRefused() {
    assertRefused("--out FILE", "calibrate", run);
    assertRefused("--compare OLD.json", "calibrate", EXAMPLE, EXAMPLE);
    assertRefused("record", "calibrate", run, "--out", run.resolve("run.json"), "--force");
    assertRefused(
        "leave out --method", "estimate", run, "--calibration", EXAMPLE, "--method", "tals");
  }

  @Test
  void steeringGivesThePredictedGainThroughTheDrivers() {
    JsonNode result = Cli.json("steer", run);
    double measuredDb = result.at("/measured/gain_db").asDouble();
    assertThat(measuredDb).isGreaterThan(result.at("/measured/best_random_gain_db").asDouble());
    assertThat(measuredDb).isCloseTo(result.at("/predicted/gain_db").asDouble(), within(0.5));
    assertThat(result.path("simulated").asBoolean()).isTrue();
    assertThat(result.path("warnings")).isEmpty();
    assertThat(result.path("confirmed").asBoolean()).isTrue();
    assertThat(result.path("tested").findValuesAsText("position"))
        .hasSize(3)
        .doesNotHaveDuplicates()
        .endsWith(result.path("position").asText());
    assertThat(result.path("tested").findValues("prediction_error_db"))
        .allMatch(error -> error.asDouble() < -20);
    assertThat(Cli.run("verify", run).exitCode()).isZero();
  }

  @Test
  void offlineSteeringWritesAPatternThatIsReadBack() throws IOException {
    Path file = folder.resolve("pattern.csv");
    JsonNode result = Cli.json("steer", run, "--offline", "--objective", "capacity", "--out", file);
    assertThat(result.path("measured").isNull()).isTrue();
    assertThat(Json.tree(PatternFile.read(file, new GridSize(4, 4), StateTable.ideal(1)).states()))
        .containsExactly(result.path("states"));
    assertThat(Files.readString(file))
        .contains("capacity", "position " + result.path("position"), "SIMULATED");
  }

  @Test
  void aPoorEstimateFailsItsTrialAndAnUnhomedStageNeedsItsMark() {
    Path bad =
        ExampleRun.run(
            folder,
            "bad",
            "[radio]",
            "[stage]\nhome = false\n[radio]",
            "snr_db = 20",
            "snr_db = -3",
            "slots = 32",
            "slots = 12\npositions = [1, 9]");
    assertRefused("--at-start", "steer", bad);
    Cli cli = Cli.run("steer", bad, "--at-start");
    assertThat(cli.out()).contains("was predicted", "back on its starting mark");
  }

  private void assertUnusable(String text, String reason) throws IOException {
    Path file = Files.writeString(folder.resolve("bad.json"), text);
    assertRefused(reason, "estimate", run, "--calibration", file);
  }
}
