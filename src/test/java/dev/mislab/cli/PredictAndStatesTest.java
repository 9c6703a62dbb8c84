package dev.mislab.cli;

import static dev.mislab.cli.Cli.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Finding;
import dev.mislab.cli.console.AnalysisText;
import dev.mislab.cli.console.Table;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Tensor;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.arrays.TestArrays;
import dev.mislab.model.tables.PatternCsv;
import dev.mislab.model.tables.StateFile;
import dev.mislab.results.Analysis;
import dev.mislab.results.calibration.Room;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What users do with a fitted model: {@code predict}, and {@code estimate --states-out}. */
class PredictAndStatesTest {
  private static final CampaignText WRONG_STATES =
      CampaignText.small()
          .with(
              "radio.rx = 2",
              "radio.tx = 2",
              "training.slots = 24",
              "training.vary = true",
              "sim.snr_db = 30",
              "sim.ms1_state_error_deg = [0, 25, 0, 25]",
              "sim.ms1_state_loss_db = [0, 1, 2, 0]");

  @TempDir static Path shared;
  private static Path run;
  private static JsonNode measured;

  @TempDir Path folder;

  @BeforeAll
  static void measure() throws IOException {
    run = shared.resolve("run");
    CampaignText campaign =
        WRONG_STATES.with(
            "expect.verdict = 'sound'",
            "expect.terms = ['states']",
            "expect.prediction_error_db = -25");
    measured = Cli.json("run", campaign.writeTo(shared.resolve("c.toml")), "--out", run);
  }

  @Test
  void expectationsTestTheVerdictTheTermsAndThePredictionError() throws IOException {
    assertThat(measured.path("expectations").findValuesAsText("name"))
        .contains("verdict", "terms", "prediction_error_db");

    Room ideal = Room.Size.small(StateTable.ideal(2)).measure("", 1);
    Analysis analysis = Analysis.of(ideal.measurement(), FitOptions.of(Method.AUTO), true);
    Analysis limited = analysis.withFindings(List.of(Finding.warning("model_error", "some")));
    CampaignText strict =
        WRONG_STATES.with(
            "expect.verdict = 'sound'",
            "expect.terms = ['drift']",
            "expect.prediction_error_db = -90");
    CampaignText lenient = WRONG_STATES.with("expect.verdict = 'limited'", "expect.terms = []");

    assertThat(Setup.parse(strict.toString()).expectations().unmet(limited))
        .map(line -> line.substring(0, line.indexOf(':')))
        .containsExactly("verdict", "terms", "prediction_error_db");
    assertThat(Setup.parse(lenient.toString()).expectations().unmet(limited)).isEmpty();
    Table table = new Table();
    AnalysisText.add(table, limited);
    assertThat(table.toString()).containsPattern("^.*LIMITED.*\n  Prediction error");
    assertRefused(
        "\"coupling\"",
        "plan",
        WRONG_STATES.with("expect.terms = ['state']").writeTo(folder.resolve("c.toml")));
  }

  @Test
  void learntStatesServeTheNextCampaignAsTheyAre() throws IOException {
    Path table = folder.resolve("learnt.csv");
    JsonNode first = Cli.json("estimate", run, "--states-out", table);
    StateTable learnt =
        StateFile.read(table, new GridSize(4, 4), 2, OptionalDouble.empty(), Optional.empty());

    assertThat(first.findValuesAsText("code")).containsExactly("wrong_states");
    assertThat(Math.toDegrees(learnt.response(0, 1).phaseRad())).isCloseTo(115, within(0.5));
    assertThat(Decibels.of(learnt.response(0, 2).power())).isCloseTo(-2, within(0.1));

    // The simulator takes its errors from the table, so these give the same surface, 1 dB weaker.
    double[] errorDeg = {0, 115, 180, 295};
    double[] lossDb = {1, 2, 3, 1};
    Arrays.setAll(
        errorDeg,
        k ->
            Math.IEEEremainder(
                errorDeg[k] - Math.toDegrees(learnt.response(0, k).phaseRad()), 360));
    Arrays.setAll(lossDb, k -> lossDb[k] + Decibels.of(learnt.response(0, k).power()));
    CampaignText next =
        WRONG_STATES.with(
            "surface.states = 'learnt.csv'",
            "seed = 2",
            "sim.ms1_state_error_deg = " + Arrays.toString(errorDeg),
            "sim.ms1_state_loss_db = " + Arrays.toString(lossDb));
    JsonNode second =
        Cli.json("run", next.writeTo(folder.resolve("c.toml")), "--out", folder.resolve("next"));

    assertThat(second.path("terms")).isEmpty();
    assertThat(second.path("verdict").asText()).isEqualTo("sound");
    assertThat(
            Cli.json(
                    "estimate", folder.resolve("next"), "--states-out", folder.resolve("again.csv"))
                .findValuesAsText("code"))
        .containsExactly("states_not_learnt");
  }

  @Test
  void steeringWorksAfterVariedPatterns() {
    JsonNode result = Cli.json("steer", run, "--positions", 2);

    assertThat(result.path("confirmed").asBoolean()).isTrue();
    assertThat(result.at("/measured/gain_db").asDouble())
        .isCloseTo(result.at("/predicted/gain_db").asDouble(), within(0.1));
  }

  @Test
  void aTableAndItsArrayPredictAlikeFromARunAndFromItsResult() throws IOException {
    PatternSet patterns = PatternSet.random(3, 16, StateTable.ideal(2), 1);
    Path table = folder.resolve("patterns.csv");
    Path arrays = folder.resolve("patterns.mat");
    Path result = folder.resolve("result.mat");
    PatternCsv.write(table, patterns, "three");
    ArrayFile.write(arrays, new NamedArrays().put("C", patterns.matrix()));
    Cli.json("export", run.resolve("result.npz"), "--out", result);
    Tensor y = TestArrays.tensor(predict(run, table), "Y");

    assertThat(List.of(y.rx(), y.tx(), y.slots(), y.positions())).containsExactly(2, 2, 3, 9);
    assertThat(errorDb(TestArrays.tensor(predict(result, table), "Y"), y)).isLessThan(-200);
    assertThat(errorDb(TestArrays.tensor(predict(result, arrays), "Y"), y)).isLessThan(-200);
    assertThat(predict(result, arrays).flag("simulated")).isTrue();
  }

  @Test
  void onesNeedTheirUnitAndStatesMayChooseTheirPositions() throws IOException {
    ComplexMatrix ones = ComplexMatrix.of(1, 16, (s, m) -> new Complex(1, 0));
    Path bare = folder.resolve("bare.npz");
    Path states = folder.resolve("states.npz");
    ArrayFile.write(bare, new NamedArrays().put("C", ones));
    ArrayFile.write(
        states, new NamedArrays().put("C", ones).put("c_unit", "states").put("positions", 4));
    ArrayFile predicted = predict(run, states);

    assertThat(predict(run, bare).text("findings")).contains("ones_as_gains");
    assertThat(predicted.text("findings")).doesNotContain("ones_as_gains");
    assertThat(predicted.matrix("C").get(0, 0).im()).isCloseTo(1, within(1e-9));
    assertThat(predicted.positions()).containsExactly(3);
  }

  @Test
  void everyTermGoesIntoAPredictionOfUnseenPatterns() throws IOException {
    // The result of a simulated surface with every flaw, and snapshots that its fit never saw.
    Path result = Path.of("src/test/resources/physical/result.npz");
    Path unseen = result.resolveSibling("unseen.npz");
    ArrayFile predicted = predict(result, unseen);

    assertThat(ArrayFile.read(result).text("terms"))
        .isEqualTo("drift leakage footprint states coupling");
    assertThat(
            errorDb(
                TestArrays.tensor(predicted, "Y"), TestArrays.tensor(ArrayFile.read(unseen), "Y")))
        .isLessThan(-28);
    assertThat(predicted.text("findings")).contains("predicted_data", "not_converged");
    assertThat(predicted.flag("trustworthy")).isFalse();
  }

  @Test
  void aResultOfTheFirstReleasePredictsItsOwnData() throws IOException {
    Path export = Release.FOLDER.resolve("export.npz");
    Path table = Files.writeString(folder.resolve("table.csv"), "0,1,2,3,0,1\n");
    Path result = Release.FOLDER.resolve("result.mat");
    Path finished = Release.FOLDER.resolve("finished");

    for (Path source : List.of(finished, result)) {
      assertThat(
              errorDb(
                  TestArrays.tensor(predict(source, export), "Y"),
                  TestArrays.tensor(ArrayFile.read(export), "Y")))
          .isLessThan(-25);
    }
    assertRefused(
        "--phase-bits", "predict", result, "--patterns", table, "--out", folder.resolve("a.npz"));
    assertThat(
            errorDb(
                TestArrays.tensor(predict(result, table, "--phase-bits", 2), "Y"),
                TestArrays.tensor(predict(finished, table), "Y")))
        .isLessThan(-25);
  }

  @Test
  void whatCannotBePredictedIsRefusedOrWarnedOf() throws IOException {
    Path file = folder.resolve("c.npz");
    Path out = folder.resolve("y.npz");
    ComplexMatrix numbers = ComplexMatrix.of(2, 16, (s, m) -> new Complex(m % 4, 0.5));

    ArrayFile.write(file, new NamedArrays().put("C", numbers.transpose()));
    assertRefused("has 16 elements", "predict", run, "--patterns", file, "--out", out);
    assertRefused("is not a result", "predict", file, "--patterns", file, "--out", out);
    ArrayFile.write(file, new NamedArrays().put("C", new BySlab(List.of(numbers, numbers))));
    assertRefused("9 are expected", "predict", run, "--patterns", file, "--out", out);
    ArrayFile.write(file, new NamedArrays().put("C", numbers).put("positions", new int[] {10}));
    assertRefused("did not measure position 10", "predict", run, "--patterns", file, "--out", out);
    ArrayFile.write(file, new NamedArrays().put("C", numbers));
    assertThat(predict(run, file).text("findings")).contains("unknown_states");
  }

  @Test
  void phasesThatAreRoundedToStatesAreWarnedOf() throws IOException {
    Path table = folder.resolve("degrees.csv");
    Files.writeString(table, "unit: degrees\n" + "0,90,180,270,".repeat(4));
    assertThat(predict(run, table).text("warnings")).doesNotContain("rounded");
    Files.writeString(table, "unit: degrees\n" + "0,90,229,275,".repeat(4));
    assertThat(predict(run, table).text("warnings")).contains("rounded", "up to 41 degrees");
  }

  @Test
  void aCOfStatesIsPredictedAsStatesAndNotAsGains() throws IOException {
    Path states = folder.resolve("states.npz");
    ArrayFile.write(
        states,
        new NamedArrays().put("C", ComplexMatrix.of(2, 16, (s, m) -> new Complex(m % 4, 0))));
    Complex second = predict(run, states).matrix("C").get(0, 1);
    assertThat(second.minus(new Complex(0, 1)).magnitude()).isLessThan(1e-12);
  }

  private ArrayFile predict(Path result, Path patterns, Object... options) throws IOException {
    Path out = Files.createTempFile(folder, "y", ".npz");
    Cli.json(
        Stream.concat(
                Stream.of("predict", result, "--patterns", patterns, "--out", out, "--force"),
                Stream.of(options))
            .toArray());
    return ArrayFile.read(out);
  }

  private static double errorDb(Tensor y, Tensor reference) {
    double error = 0;
    double energy = 0;
    for (int u = 0; u < reference.positions(); u++) {
      error += y.slab(u).distanceSquared(reference.slab(u));
      energy += reference.slab(u).energy();
    }
    return Decibels.of(error / energy);
  }
}
