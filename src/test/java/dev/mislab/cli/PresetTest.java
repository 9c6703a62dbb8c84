package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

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
