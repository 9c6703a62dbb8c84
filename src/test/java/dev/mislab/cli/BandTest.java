package dev.mislab.cli;

import static dev.mislab.cli.Cli.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.mislab.base.Json;
import dev.mislab.base.Progress;
import dev.mislab.base.Resources;
import dev.mislab.estimate.Score;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.TestArrays;
import dev.mislab.results.SavedResult;
import dev.mislab.testing.Scripts;
import dev.mislab.testing.Trials;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bands that NumPy made, which shares no code with the simulator or the fit. */
class BandTest {
  @TempDir static Path folder;

  @BeforeAll
  static void saveWithPython() {
    boolean full = Trials.of(1, 2).count() > 1;
    String script = Resources.text(BandTest.class, "bands.py");
    Scripts.python(folder, "numpy, scipy", full ? script.replace("= 5, 21", "= 10, 101") : script);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "board.npz",
        "board-no-table.npz",
        "two-tx.npz",
        "two-rx.npz",
        "two-bits.npz",
        "two-bits-no-table.npz",
        "ms2.npz",
        "squeezed.mat"
      })
  void everyFrequencyIsAsGoodAsLeastSquaresAndSaysHowGood(String name) throws IOException {
    assertThat(estimate(name).path("verdict").asText()).isEqualTo("sound");
    assertAccurate(name);
  }

  @Test
  void disturbedSnapshotsAreLeftOutAndTheirFrequenciesNamed() throws IOException {
    JsonNode json = estimate("disturbed.npz");
    assertThat(json.path("trustworthy").asBoolean()).isTrue();
    assertThat(message(json, "missing_snapshots")).startsWith("at 1 of ").contains("slot 12");
    assertThat(message(json, "outliers")).startsWith("at every frequency");
    assertAccurate("disturbed.npz");
  }

  @Test
  void theVerdictNamesWhereTheBandIsWeakAndTheRestStaysUsable() throws IOException {
    JsonNode json = estimate("stop-band.npz");
    assertThat(json.path("verdict").asText()).isEqualTo("unsound");
    assertThat(message(json, "mostly_noise")).startsWith("at 3 of ").contains("(5.15 GHz to 5.");
    assertThat(json.path("by_frequency").findValuesAsText("verdict").subList(0, 5))
        .containsExactly("unsound", "unsound", "unsound", "sound", "sound");
    assertThat(json.path("expected_nmse_db").asDouble()).isGreaterThan(-6);

    Path result = folder.resolve("result-stop-band.npz");
    assertThat(predict(result, "stop-band.npz", "--frequency-hz", 5.8e9).path("verdict").asText())
        .isEqualTo("sound");
    assertThat(
            predict(result, "stop-band.npz", "--frequency-hz", 5.15e9)
                .path("trustworthy")
                .asBoolean())
        .isFalse();
    assertThat(predict(result, "stop-band.npz").path("trustworthy").asBoolean()).isFalse();
  }

  @Test
  void couplingIsFittedAtEveryFrequencyEvenPastAStopBand() throws IOException {
    JsonNode json = estimate("coupled.npz");
    assertThat(json.path("terms").toString()).contains("coupling");
    List<SavedResult> band =
        SavedResult.read(folder.resolve("result-coupled.npz"), Progress.IGNORED).band();
    List<ArrayFile> truths =
        ArrayFile.read(folder.resolve("coupled.npz")).byFrequency(List.of("true_cascade"));
    for (int f = 0; f < band.size(); f++) {
      assertThat(band.get(f).verdict().key())
          .as("%d: %s", f, band.get(f).findings())
          .isEqualTo(f == 1 ? "unsound" : "sound");
      double errorDb = Score.nmseDb(band.get(f).cascade(), truths.get(f).matrix("true_cascade"));

      assertThat(f == 1 || errorDb < Math.min(-28, band.get(f).fit().expectedNmseDb() + 4))
          .isTrue();
    }
  }

  @Test
  void anElementIsDeadOnlyIfItIsSilentOverTheBand() {
    assertThat(message(estimate("dead.npz"), "dead_element")).contains("element 8 ");
    assertThat(message(estimate("faded.npz", "--frequency-hz", 5.5e9), "dead_element"))
        .contains("element 8 ");
    assertThat(estimate("faded.npz").path("verdict").asText()).isEqualTo("sound");
  }

  @ParameterizedTest
  @ValueSource(strings = {"board.npz", "two-bits.npz", "ms2.npz"})
  void aStoredResultPredictsEveryFrequencyWithItsOwnStates(String name) {
    estimate(name);
    Path matlab = folder.resolve(name + ".mat");
    Cli.json("export", folder.resolve("result-" + name), "--out", matlab);
    predict(matlab, name);

    List<ArrayFile> measured =
        ArrayFile.read(folder.resolve(name)).byFrequency(List.of("Y", "noise_variance"));
    List<ArrayFile> predicted =
        ArrayFile.read(folder.resolve("predicted.npz")).byFrequency(List.of("Y"));
    assertThat(predicted).hasSameSizeAs(measured);
    for (int f = 0; f < measured.size(); f++) {
      ComplexMatrix y = TestArrays.tensor(measured.get(f), "Y").slab(0);
      double missed =
          y.distanceSquared(TestArrays.tensor(predicted.get(f), "Y").slab(0))
              / y.rows()
              / y.columns();
      assertThat(missed / measured.get(f).number("noise_variance")).isBetween(0.5, 1.5);
    }
  }

  @Test
  void oneFrequencyHasTodaysShapesAndAnExportKeepsTheBand() {
    JsonNode whole = estimate("board.npz");
    Path again = folder.resolve("again.mat");
    assertThat(
            Cli.json("export", folder.resolve("board.npz"), "--ms2", "none", "--out", again)
                .path("shape"))
        .hasSize(5);
    assertThat(Cli.json("estimate", again).path("by_frequency"))
        .isEqualTo(whole.path("by_frequency"));

    JsonNode one = estimate("board.npz", "--frequency-hz", 5.151e9);
    assertThat(one.path("carrier_hz").asDouble()).isEqualTo(5.15e9);
    assertThat(one.has("by_frequency")).isFalse();
    assertThat(
            Cli.run(
                    "estimate",
                    folder.resolve("board.npz"),
                    "--ms2",
                    "none",
                    "--frequency-hz",
                    5.151e9)
                .out())
        .contains("5.15 GHz alone");
    assertThat(one.path("expected_nmse_db").asDouble())
        .isCloseTo(whole.at("/by_frequency/0/expected_nmse_db").asDouble(), within(0.1));
    assertThat(one.path("prediction_error_db").asDouble())
        .isCloseTo(whole.at("/by_frequency/0/prediction_error_db").asDouble(), within(1.0));
    ArrayFile result = ArrayFile.read(folder.resolve("result-board.npz"));
    assertThat(result.matrix("cascade").rows()).isOne();
    assertThat(result.number("format_version")).isOne();
  }

  @Test
  void aCalibrationHoldsEveryFrequencyAndServesOnlyThose() throws IOException {
    Path data = folder.resolve("ms2.npz");
    Path file = folder.resolve("ms2.json");
    assertThat(Cli.json("calibrate", data, "--out", file).path("frequencies").asInt()).isEqualTo(5);
    ComplexMatrix theta = ArrayFile.read(data).matrix("true_theta");
    for (int f = 0; f < 5; f += 4) {
      JsonNode shown = Cli.json("calibrate", file, "--frequency-hz", 5.15e9 + f * 0.175e9);
      assertThat(shown.at("/theta/1/phase_deg").asDouble())
          .isCloseTo(Math.toDegrees(theta.get(1, f).phaseRad()), within(1.0));
    }
    var schema =
        SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
            .getSchema(Files.readString(Path.of("calibration/calibration.schema.json")));
    assertThat(schema.validate(Json.parse(Files.readString(file)))).isEmpty();

    JsonNode calibrated = estimate("ms2.npz", "--calibration", file);
    assertThat(calibrated.path("method").asText()).isEqualTo("bals");
    assertThat(calibrated.path("warnings")).isEmpty();
    assertAccurate("ms2.npz");
    assertThat(
            estimate("ms2.npz", "--calibration", file, "--frequency-hz", 5.85e9).path("warnings"))
        .isEmpty();

    Cli.json("calibrate", data, "--frequency-hz", 5.5e9, "--out", file, "--force");
    assertRefused("no response of MS2 at 5.15 GHz", "estimate", data, "--calibration", file);
  }

  @Test
  void theStoredFilesOfABandOpenWhole() throws IOException {
    Path stored = Path.of("src/test/resources/band");
    Path export = stored.resolve("export.npz");
    JsonNode fitted =
        Cli.json("estimate", export, "--calibration", stored.resolve("calibration.json"));
    assertThat(fitted.path("verdict").asText()).isEqualTo("sound");
    List<SavedResult> band =
        SavedResult.read(stored.resolve("result.npz"), Progress.IGNORED).band();
    assertThat(band).hasSize(3);
    for (int f = 0; f < 3; f++) {
      assertThat(band.get(f).fit().theta().get(1).im())
          .isCloseTo(
              fitted.requiredAt("/by_frequency/" + f + "/theta/1/im").asDouble(), within(0.002));
      assertThat(Math.cos(band.get(f).table().orElseThrow().response(0, 1).phaseRad()))
          .isCloseTo(Math.cos(Math.PI * (0.75 + 0.25 * f)), within(1e-6));
      assertThat(band.get(f).fit().predictionError()).isPresent();
    }
  }

  @Test
  void mistakesAreNamed() {
    assertRefused("its last axis must be the", "estimate", folder.resolve("transposed.npz"));
    assertRefused("must be above 0 and rise", "estimate", folder.resolve("falling.npz"));
    assertThatThrownBy(() -> Band.requireAxis(new double[] {5150, 5875}, 2))
        .hasMessageContaining("give them in Hz");
    assertRefused("add frequencies_hz", "estimate", folder.resolve("unnamed.npz"));
    Path board = folder.resolve("board.npz");
    assertRefused("give the frequency in hertz", "estimate", board, "--frequency-hz", 5.5);
    assertRefused(
        "--frequency-hz X", "estimate", board, "--states-out", folder.resolve("states.csv"));
    assertRefused(
        "no axis of frequencies",
        "estimate",
        Release.FOLDER.resolve("finished"),
        "--frequency-hz",
        5.8e9);
  }

  private static void assertAccurate(String name) throws IOException {
    List<ArrayFile> truths =
        ArrayFile.read(folder.resolve(name)).byFrequency(List.of("true_cascade", "least_squares"));
    List<SavedResult> band =
        SavedResult.read(folder.resolve("result-" + name), Progress.IGNORED).band();
    assertThat(band).hasSameSizeAs(truths);
    DoubleSummaryStatistics overLeastSquaresDb = new DoubleSummaryStatistics();
    DoubleSummaryStatistics overClaimDb = new DoubleSummaryStatistics();
    for (int f = 0; f < band.size(); f++) {
      ComplexMatrix truth = truths.get(f).matrix("true_cascade");
      double errorDb = Score.nmseDb(band.get(f).cascade(), truth);
      overLeastSquaresDb.accept(
          errorDb - Score.nmseDb(truths.get(f).matrix("least_squares"), truth));
      overClaimDb.accept(errorDb - band.get(f).fit().expectedNmseDb());
    }
    System.out.println(
        name + ": over least squares " + overLeastSquaresDb + "; over the claim " + overClaimDb);
    // The error at one frequency is a sum of as many squares as there are elements.
    double scatterDb = 4.34 / Math.sqrt(band.get(0).cascade().columns());
    assertThat(overLeastSquaresDb.getMax()).isLessThan(0.5);
    assertThat(overClaimDb.getMax()).isLessThan(4 * scatterDb);
    assertThat(overClaimDb.getAverage())
        .isCloseTo(0, within(0.2 + 3 * scatterDb / Math.sqrt(band.size())));
  }

  private static JsonNode estimate(String name, Object... more) {
    return Cli.json(
        Stream.concat(
                Stream.of(
                    "estimate",
                    folder.resolve(name),
                    "--out",
                    folder.resolve("result-" + name),
                    "--force"),
                Stream.of(more))
            .toArray());
  }

  private static JsonNode predict(Path result, String patterns, Object... more) {
    return Cli.json(
        Stream.concat(
                Stream.of(
                    "predict",
                    result,
                    "--patterns",
                    folder.resolve(patterns),
                    "--out",
                    folder.resolve("predicted.npz"),
                    "--force"),
                Stream.of(more))
            .toArray());
  }

  private static String message(JsonNode json, String code) {
    return json.path("findings")
        .valueStream()
        .filter(finding -> finding.path("code").asText().equals(code))
        .map(finding -> finding.path("message").asText())
        .findFirst()
        .orElse("");
  }
}
