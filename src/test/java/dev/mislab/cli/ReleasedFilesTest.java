package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Json;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.TestArrays;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that the first release wrote open whole, and its runs resume. */
class ReleasedFilesTest {
  @TempDir Path folder;
  private Path finished;
  private Path interrupted;
  private Path calibration;

  @BeforeEach
  void copy() throws IOException {
    Release.FIRST.copyTo(folder);
    finished = folder.resolve("finished");
    interrupted = folder.resolve("interrupted");
    calibration = folder.resolve("calibration.json");
  }

  @ParameterizedTest
  @ValueSource(strings = {"finished", "interrupted"})
  void aRunVerifiesAndIsReported(String name) {
    Path run = folder.resolve(name);

    assertThat(Cli.run("verify", run).exitCode()).isZero();
    Cli.json("report", run);
    assertThat(run.resolve("report.html")).content().contains("small", "SIMULATED");
  }

  @ParameterizedTest
  @ValueSource(strings = {"finished", "export.npz", "export.mat"})
  void measurementsGiveTheStoredEstimate(String input) throws IOException {
    assertStoredEstimate(Cli.json("estimate", folder.resolve(input)));
  }

  @Test
  void rawSamplesGiveTheStoredEstimate() throws IOException {
    assertStoredEstimate(Cli.json("estimate", finished, "--from-raw"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"finished", "export.mat"})
  void anExportHasTheNumbersOfTheReleasedOne(String input) {
    ArrayFile released = ArrayFile.read(folder.resolve("export.npz"));
    ArrayFile exported = export(folder.resolve(input));

    assertSamePositions(TestArrays.tensor(exported, "Y"), TestArrays.tensor(released, "Y"), 4);
    assertThat(exported.matrix("C").distanceSquared(released.matrix("C"))).isZero();
    assertThat(exported.flag("simulated")).isTrue();
  }

  @Test
  void aResultConverts() {
    ComplexMatrix released = ArrayFile.read(finished.resolve("result.npz")).matrix("cascade");

    assertThat(export(folder.resolve("result.mat")).matrix("cascade").distanceSquared(released))
        .isZero();
  }

  @Test
  void anInterruptedRunResumesAndKeepsWhatItHad() throws IOException {
    assertThat(Cli.json("estimate", interrupted).path("complete").asBoolean(true)).isFalse();
    Tensor before = TestArrays.tensor(export(interrupted), "Y");
    String journal = Files.readString(interrupted.resolve("journal.jsonl"));

    assertCompleted(Cli.json("resume", interrupted));

    assertThat(interrupted.resolve("journal.jsonl")).content().startsWith(journal);
    assertSamePositions(TestArrays.tensor(export(interrupted), "Y"), before, 1);
  }

  @Test
  void anInterruptedRunResumesWithItsCampaignFile() {
    assertCompleted(Cli.json("resume", interrupted, "--campaign", folder.resolve("small.toml")));
  }

  /** A real radio's default would now put the sync frames into Y, for half of the run. */
  @Test
  void anInterruptedRunKeepsItsFramesInY() throws IOException {
    Setup averaging = Setup.parse("radio.service = 'http://127.0.0.1:8750'");
    assertThat(averaging.settings().radio().layout().averagesSyncFrames()).isTrue();
    Setup continuing = averaging.continuing(RunFolder.open(interrupted));
    assertThat(continuing.settings().radio().layout().averagesSyncFrames()).isFalse();

    assertCompleted(Cli.json("resume", interrupted, "--set", "radio.average_sync_frames=true"));
    JsonNode used = RunFolder.open(interrupted).latestSettings();
    assertThat(used.requiredAt("/radio/average_sync_frames").asBoolean()).isFalse();
  }

  @Test
  void anInterruptedRunResumesWithACalibration() {
    JsonNode result = Cli.json("resume", interrupted, "--calibration", calibration);

    assertCompleted(result);
    assertThat(result.path("method").asText()).isEqualTo("bals");
    assertThat(result.path("calibration").asText()).isEqualTo(calibration.toString());
  }

  @Test
  void resumingAFinishedRunMeasuresNothing() throws IOException {
    assertStoredEstimate(Cli.json("resume", finished));
    assertThat(finished.resolve("raw").toFile().list()).hasSize(8);
  }

  @Test
  void aCalibrationOpensWholeAndAgreesWithItsRun() throws IOException {
    JsonNode stored = Json.parse(Files.readString(calibration));
    JsonNode opened = Cli.json("calibrate", calibration);

    for (String field : new String[] {"/theta/0/re", "/theta/1/im", "/theta/1/std", "/ideal"}) {
      assertThat(opened.requiredAt(field)).isEqualTo(stored.at(field));
    }
    JsonNode compared = Cli.json("calibrate", finished, "--compare", calibration);
    assertThat(compared.at("/comparison/changed").asBoolean(true)).isFalse();
  }

  @Test
  void aFinishedRunSteersWithACalibration() throws IOException {
    JsonNode result = Cli.json("steer", finished, "--calibration", calibration);

    double predictedDb = result.requiredAt("/predicted/gain_db").asDouble();
    assertThat(result.requiredAt("/measured/gain_db").asDouble())
        .isCloseTo(predictedDb, within(0.5));
    assertThat(Cli.json("steer", finished, "--offline").at("/predicted/gain_db").asDouble())
        .as("without the calibration")
        .isNotEqualTo(predictedDb);
  }

  @Test
  void theFileOfInitPlansThePapersCampaign() {
    JsonNode plan = Cli.json("plan", folder.resolve("init.toml"));

    assertThat(plan.path("snapshots").asInt()).isEqualTo(64 * 49);
  }

  /** A better estimator may move theta, but not by half of its error bar. */
  private void assertStoredEstimate(JsonNode result) throws IOException {
    JsonNode stored = Json.parse(Files.readString(Release.FOLDER.resolve("finished/result.json")));
    for (String field : new String[] {"snapshots", "positions", "simulated", "trustworthy"}) {
      assertThat(result.get(field)).as(field).isEqualTo(stored.required(field));
    }
    double std = stored.at("/theta/0/std").asDouble();
    for (String part : new String[] {"/theta/0/re", "/theta/0/im", "/theta/1/re", "/theta/1/im"}) {
      assertThat(result.requiredAt(part).asDouble())
          .isCloseTo(stored.at(part).asDouble(), within(std / 2));
    }
  }

  private void assertCompleted(JsonNode result) {
    assertThat(result.path("complete").asBoolean()).isTrue();
    assertThat(result.path("trustworthy").asBoolean()).isTrue();
    assertThat(result.path("snapshots").asInt()).isEqualTo(32);
    assertThat(result.path("cascade_nmse_db").asDouble()).isLessThan(-30);
    assertThat(Cli.run("verify", interrupted).exitCode()).isZero();
  }

  private ArrayFile export(Path input) {
    Path file = folder.resolve("again.npz");
    Cli.json("export", input, "--out", file, "--force");
    return ArrayFile.read(file);
  }

  private static void assertSamePositions(Tensor actual, Tensor released, int positions) {
    assertThat(released.positions()).isEqualTo(positions);
    for (int u = 0; u < positions; u++) {
      assertThat(actual.slab(u).distanceSquared(released.slab(u))).isZero();
    }
  }
}
