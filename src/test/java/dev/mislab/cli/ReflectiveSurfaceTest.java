package dev.mislab.cli;

import static dev.mislab.cli.Cli.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Progress;
import dev.mislab.campaign.sim.scene.Scene;
import dev.mislab.campaign.sim.scene.TestScene;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Tensor;
import dev.mislab.model.Band;
import dev.mislab.model.Measurement;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.SurfaceKind;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.MeasurementFile;
import dev.mislab.model.arrays.Notes;
import dev.mislab.model.arrays.TestArrays;
import dev.mislab.results.SavedResult;
import dev.mislab.testing.CampaignText;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A reflective surface whose layers couple, from the campaign file to what is made of its fit. */
class ReflectiveSurfaceTest {
  private static final Path SAMPLE = Path.of("src/test/resources/network");
  private static final CampaignText REFLECTIVE =
      CampaignText.small()
          .with(
              "surface.kind = 'reflective'",
              "radio.rx = 2",
              "radio.tx = 2",
              "training.slots = 40",
              "training.vary = true",
              "sim.snr_db = 30",
              "sim.ms1_mutual_db = -16",
              "sim.ms2_mutual_db = -20");

  @TempDir Path folder;

  @Test
  @Tag("slow")
  void itsNetworkServesPredictSteerAndACalibration() throws IOException {
    Path run = folder.resolve("run");
    Path export = folder.resolve("export.mat");
    Path calibration = folder.resolve("ms2.json");
    JsonNode result = Cli.json("run", REFLECTIVE.writeTo(folder.resolve("c.toml")), "--out", run);
    Cli.json("export", run, "--out", export);
    double errorDb = result.path("prediction_error_db").asDouble();

    assertThat(result.path("kind").asText()).isEqualTo("reflective");
    assertThat(result.path("terms")).map(JsonNode::asText).contains("coupling", "ms2_ports");
    assertThat(errorDb).isLessThan(-24);
    assertThat(ArrayFile.read(export).text("kind")).isEqualTo("reflective");
    assertThat(ArrayFile.read(run.resolve("result.npz")).number("format_version")).isEqualTo(3);

    JsonNode steered = Cli.json("steer", run, "--positions", 1);
    assertThat(steered.at("/measured/gain_db").asDouble())
        .isCloseTo(steered.at("/predicted/gain_db").asDouble(), within(0.3));
    assertThat(Cli.json("calibrate", run, "--out", calibration).path("ideal").asBoolean())
        .isFalse();
    JsonNode again = Cli.json("estimate", export, "--calibration", calibration);
    assertThat(again.path("prediction_error_db").asDouble()).isLessThan(errorDb + 1);
    assertThat(again.path("choice").asText()).contains("in place of the given D");
  }

  @Test
  void aStoredNetworkStillPredictsWhatItNeverSaw() throws IOException {
    Path out = folder.resolve("predicted.npz");
    Path unseen = SAMPLE.resolve("unseen.npz");
    Cli.json("predict", SAMPLE.resolve("result.npz"), "--patterns", unseen, "--out", out);
    Tensor y = TestArrays.tensor(ArrayFile.read(out), "Y");
    Tensor real = TestArrays.tensor(ArrayFile.read(unseen), "Y");
    double error =
        IntStream.range(0, y.positions())
            .mapToDouble(u -> y.slab(u).distanceSquared(real.slab(u)))
            .sum();
    double energy = IntStream.range(0, y.positions()).mapToDouble(u -> real.slab(u).energy()).sum();

    assertThat(Decibels.of(error / energy)).isLessThan(-23);
  }

  @Test
  void aBandHasOneNetworkAtEveryFrequency() throws IOException {
    Scene scene =
        TestScene.paper()
            .kind(SurfaceKind.REFLECTIVE)
            .layers("5x5", "none")
            .antennas(1, 1)
            .patterns(PatternSet.random(400, 25, StateTable.ideal(1), 1))
            .sim("snr_db = 40", "ms1_mutual_db = -16", "channel = 'los'")
            .draw(1);
    Band band =
        new Band(
            new double[] {5.0e9, 5.1e9, 5.2e9, 5.3e9},
            Stream.of(1, 2, 3, 4).map(seed -> scene.measure(seed)).toList());
    Path file = folder.resolve("band.npz");
    Path out = folder.resolve("result.npz");
    new MeasurementFile(
            band,
            Optional.empty(),
            OptionalDouble.empty(),
            OptionalDouble.empty(),
            true,
            List.of(),
            0,
            "",
            Notes.NONE,
            Optional.empty())
        .write(file);
    Cli.json("estimate", file, "--kind", "reflective", "--out", out);

    Measurement fresh = scene.measure(5, u -> PatternSet.random(50, 25, StateTable.ideal(1), 2));
    ComplexMatrix y = fresh.y().slab(0);
    assertThat(SavedResult.read(out, Progress.IGNORED).band())
        .hasSize(4)
        .allSatisfy(
            one ->
                assertThat(
                        Decibels.of(
                            one.model().predict(0, fresh.patterns().at(0)).distanceSquared(y)
                                / y.energy()))
                    .isLessThan(-28));
  }

  @Test
  void anUnknownKindIsRefused() throws IOException {
    assertRefused(
        "\"transmissive\" or \"reflective\"",
        "plan",
        REFLECTIVE.with("surface.kind = 'mirror'").writeTo(folder.resolve("c.toml")));
  }
}
