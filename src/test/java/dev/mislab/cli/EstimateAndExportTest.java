package dev.mislab.cli;

import static dev.mislab.cli.Cli.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.model.GridSize;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.model.arrays.NamedArrays;
import dev.mislab.model.arrays.PatternFile;
import dev.mislab.model.arrays.TestArrays;
import dev.mislab.testing.CampaignText;
import dev.mislab.testing.Scripts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EstimateAndExportTest {
  @TempDir static Path shared;
  private static Path run;
  private static JsonNode fromRun;

  @TempDir Path folder;

  @BeforeAll
  static void measure() {
    run = ExampleRun.run(shared, "run");
    fromRun = Cli.json("estimate", run);
  }

  @Test
  void aRunIsEstimatedAgainFromItsJournalOrItsRawSamples() {
    assertThat(fromRun.path("cascade_nmse_db").asDouble()).isLessThan(-30);
    assertThat(fromRun.path("simulated").asBoolean()).isTrue();
    assertThat(Cli.json("estimate", run, "--from-raw").path("cascade_nmse_db").asDouble())
        .isCloseTo(fromRun.path("cascade_nmse_db").asDouble(), within(0.01));
    assertThat(Cli.json("estimate", run, "--method", "tals").path("method").asText())
        .isEqualTo("tals");
  }

  @ParameterizedTest
  @ValueSource(strings = {"data.npz", "data.mat"})
  void anExportGivesTheRunsEstimateAndStaysMarkedAsSimulated(String name) {
    Path export = folder.resolve(name);
    assertThat(Cli.run("export", run, "--out", export).out())
        .contains("4 x 2 x 32 x 9", "SIMULATED");

    JsonNode result = Cli.json("estimate", export, "--out", folder.resolve("result.npz"));

    assertThat(result.path("theta")).isEqualTo(fromRun.path("theta"));
    assertThat(result.path("simulated").asBoolean()).isTrue();
    assertThat(ArrayFile.read(folder.resolve("result.npz")).flag("simulated")).isTrue();
  }

  @Test
  void theManualsExamplesRunInOrder() throws IOException {
    Matcher example =
        Pattern.compile("(?s)```(\\w+)\n(.*?)```")
            .matcher(Files.readString(Path.of("docs/arrays.md")));
    List<String> languages = new ArrayList<>();
    while (example.find()) {
      String code = example.group(2);
      languages.add(example.group(1));
      switch (example.group(1)) {
        case "sh" -> code.lines().forEach(this::runAsInTheManual);
        case "python" -> assertRebuildsY(Scripts.python(folder, code));
        case "matlab" -> assertRebuildsY(Scripts.octave(folder, code));
        default ->
            assertThat(
                    PatternFile.read(
                            Files.writeString(folder.resolve("patterns.csv"), code),
                            new GridSize(2, 2),
                            StateTable.ideal(2))
                        .states())
                .isDeepEqualTo(new int[][] {{0, 1, 2, 3}, {0, 2, 0, 2}});
      }
    }
    assertThat(languages).contains("sh", "python", "matlab", "csv");
  }

  private void runAsInTheManual(String line) {
    JsonNode result =
        Cli.json(
            Stream.of(line.replaceFirst("#.*", "").strip().split(" +"))
                .skip(1)
                .map(
                    word ->
                        word.equals("runs/monday")
                            ? run
                            : word.contains(".") ? folder.resolve(word) : word)
                .toArray());
    if (line.contains("estimate mine")) {
      assertThat(result.path("positions").asInt()).isEqualTo(5);
      assertThat(result.path("trustworthy").asBoolean()).isTrue();
    }
  }

  private static void assertRebuildsY(String printed) {
    assertThat(numbers(printed, "residual_db")[0])
        .isCloseTo(fromRun.path("residual_db").asDouble(), within(1e-3));
    assertThat(numbers(printed, "phase_deg"))
        .containsExactly(new double[] {40, 130, -100, -20}, within(2.0));
  }

  @Test
  void anUnfinishedRunSaysSoAndSoDoesItsExport() throws IOException {
    Path cut = folder.resolve("cut");
    try (Stream<Path> files = Files.walk(run)) {
      for (Path file : files.toList()) {
        Files.copy(file, cut.resolve(run.relativize(file)));
      }
    }
    List<String> journal = Files.readAllLines(cut.resolve("journal.jsonl"));
    Files.write(cut.resolve("journal.jsonl"), journal.subList(0, journal.size() * 6 / 10));
    Cli.json("export", cut, "--out", folder.resolve("cut.mat"));

    for (Path input : List.of(cut, folder.resolve("cut.mat"))) {
      JsonNode result = Cli.json("estimate", input);
      assertThat(result.path("positions").asInt()).isEqualTo(5);
      assertThat(result.path("warnings").toString()).contains("only its 5 complete positions of 9");
    }
  }

  @Test
  void theExportOfASpoiledRunIsNotTrustedThoughItFits() throws IOException {
    // The 2 mm that are lost are too small a part of this pitch to show in the data.
    Path campaign =
        CampaignText.small()
            .with(
                "surface.pitch_mm = 90",
                "stage.driver = 'zaber'",
                "stage.rehome_at_end = true",
                "sim.faults = [{kind = 'stage_lost_steps', at = 9}]")
            .writeTo(folder.resolve("slipping.toml"));
    Cli.json("run", campaign, "--out", folder.resolve("slipping"));

    for (Path export : List.of(folder.resolve("data.npz"), folder.resolve("data.mat"))) {
      Cli.json("export", folder.resolve("slipping"), "--out", export);
      JsonNode result = Cli.json("estimate", export);
      assertThat(result.findValuesAsText("code")).containsExactly("lost_steps");
      assertThat(result.required("trustworthy").asBoolean()).isFalse();
    }
  }

  @Test
  void balsTakesTheDOfAnArrayFile() throws IOException {
    Path export = folder.resolve("data.npz");
    Cli.json("export", run, "--out", export);
    assertRefused("--calibration FILE, or as D", "estimate", export, "--method", "bals");
    NamedArrays arrays = ArrayFile.read(export).all(leftOut -> {});
    ArrayFile.write(export, arrays.put("D", ArrayFile.read(run.resolve("truth.npz")).matrix("D")));

    JsonNode result = Cli.json("estimate", export, "--method", "bals");

    assertThat(result.path("method").asText()).isEqualTo("bals");
    assertThat(result.path("trustworthy").asBoolean()).isTrue();
  }

  @Test
  void mistakesAreRefusedAndNothingIsReplaced() throws IOException {
    Path bare = folder.resolve("bare.npz");
    Cli.json("export", run, "--out", bare);
    ArrayFile export = ArrayFile.read(bare);
    ArrayFile.write(
        bare,
        new NamedArrays().put("Y", TestArrays.tensor(export, "Y")).put("C", export.matrix("C")));

    assertRefused("--ms1 8x8 --ms2 2x2", "estimate", bare);
    assertRefused("C is 32 x 16", "estimate", bare, "--ms1", "8x8", "--ms2", "2x2");
    assertRefused("is not a size", "estimate", bare, "--ms1", "16", "--ms2", "2x2");
    assertRefused("needs a run folder", "estimate", bare, "--from-raw");
    assertRefused("was measured with MS1 4x4", "estimate", run, "--ms1", "2x8");
    assertRefused("no array named Y", "estimate", run.resolve("result.npz"));
    assertRefused("must end in .npz", "export", run, "--out", folder.resolve("data.txt"));
    assertRefused("--force", "export", run, "--out", bare);
    assertRefused("is an input", "export", bare, "--out", bare, "--force");
    assertRefused(
        "run folder's record", "export", run, "--out", run.resolve("truth.npz"), "--force");
    assertThat(Cli.run("verify", run).exitCode()).isZero();
  }

  private static double[] numbers(String printed, String label) {
    String line = printed.lines().filter(text -> text.startsWith(label)).findFirst().orElseThrow();
    return Arrays.stream(line.split(" ", -1)).skip(1).mapToDouble(Double::parseDouble).toArray();
  }
}
