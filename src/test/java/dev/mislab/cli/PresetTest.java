package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Seeds;
import dev.mislab.estimate.training.PatternDesigner;
import dev.mislab.estimate.training.Shuffle;
import dev.mislab.model.StateTable;
import dev.mislab.model.tables.PatternCsv;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PresetTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"b210, false", "pluto, true"})
  void aPresetRunsSimulated(String bench, boolean freeRunning) {
    JsonNode result = run(bench);

    assertThat(result.path("verdict").asText()).isEqualTo("sound");
    assertThat(result.path("free_running").asBoolean()).isEqualTo(freeRunning);
    assertThat(result.required("cascade_nmse_db").asDouble()).isLessThan(-25);
    JsonNode steered = Cli.json("steer", folder.resolve("run"), "--positions", 2);
    assertThat(steered.path("confirmed").asBoolean()).as("%s", steered).isTrue();
  }

  @Test
  void freeRunningRadiosNeedNoMs2() {
    JsonNode result = run("pluto", "--set=surface.ms2=none", "--set=training.slots=128");
    assertThat(result.path("trustworthy").asBoolean()).as("%s", result).isTrue();
    assertThat(result.path("free_running").asBoolean()).isTrue();
    assertThat(result.required("cascade_nmse_db").asDouble()).isLessThan(-25);
  }

  @Test
  void withNoMs2TheDefaultPatternsLetThePhasesBeFound() {
    JsonNode result =
        run("pluto", "--set=surface.ms1=4x4", "--set=surface.ms2=none", "--set=seed=3");
    assertThat(result.path("verdict").asText()).as("%s", result).isEqualTo("sound");
    assertThat(result.required("cascade_nmse_db").asDouble()).isLessThan(-22);
  }

  /** The design has only 16 patterns but for a common turn, so many cascades give the same |Y|. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void patternsThatLeaveThePhasesOpenAreNotTrusted(int seed) throws IOException {
    Path table = folder.resolve("patterns.csv");
    PatternCsv.write(
        table,
        Shuffle.of(
            PatternDesigner.design(64, 16, StateTable.ideal(2), seed),
            Seeds.stream(seed, "varied patterns", 0)),
        "");

    JsonNode result =
        run(
            "pluto",
            "--set=surface.ms1=4x4",
            "--set=surface.ms2=none",
            "--set=seed=" + seed,
            "--set=training.vary=false",
            "--set=training.patterns=" + table);

    assertThat(result.required("verdict").asText()).as("%s", result).isEqualTo("unsound");
  }

  @ParameterizedTest
  @CsvSource({"6, unidentified_elements", "1, phases_not_found"})
  void aSearchThatFailsSaysSoAndBlamesNoElement(int seed, String code) {
    JsonNode result =
        run(
            "pluto",
            "--set=surface.ms1=4x4",
            "--set=surface.ms2=none",
            "--set=training.patterns=hadamard",
            "--set=seed=" + seed);
    assertThat(result.findValuesAsText("code")).contains(code).doesNotContain("dead_element");
  }

  /** On a small surface and instant devices, which keeps the test short. */
  private JsonNode run(String bench, String... options) {
    Cli.json("init", folder, "--for", bench);
    Stream<Object> command =
        Stream.of(
            "run",
            folder.resolve("campaign.toml"),
            "--out",
            folder.resolve("run"),
            "--set=surface.ms1=3x3",
            "--set=sim.time_scale=0");
    return Cli.json(Stream.concat(command, Stream.of(options)).toArray());
  }
}
