package dev.mislab.cli;

import static dev.mislab.testing.Mosquitto.Option.NO_DELAY;
import static dev.mislab.testing.Mosquitto.Option.PASSWORD;
import static dev.mislab.testing.Mosquitto.Option.TLS;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.device.mqtt.SurfaceSettings;
import dev.mislab.testing.CFirmware;
import dev.mislab.testing.Mosquitto;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CFirmwareCampaignTest {
  private static final String CAMPAIGN =
      """
      [radio]
      tx = 2
      rx = 4
      [training]
      slots = 16
      [sim]
      snr_db = 20
      time_scale = 0
      [surface]
      ms1 = "4x4"
      timeout_ms = 30000
      """;

  @TempDir Path folder;

  /** In a process of its own, so that the password can come from the environment. */
  @Test
  void measuresOverTlsAndLeavesThePasswordNowhere() throws IOException {
    Path run = folder.resolve("run");
    try (Mosquitto broker = Mosquitto.start(folder, NO_DELAY, TLS, PASSWORD);
        CFirmware firmware =
            CFirmware.start(CFirmware.build(folder), broker, "--rows", "4", "--columns", "4")) {
      Path file =
          Files.writeString(
              folder.resolve("campaign.toml"),
              CAMPAIGN + broker.toml().replaceAll("password_file.*", ""));
      ProcessBuilder mislab =
          new ProcessBuilder(
              ComposeTest.mislab(
                  List.of("run", file.toString(), "--out", run.toString(), "--json", "--verbose")));
      mislab.environment().put(SurfaceSettings.PASSWORD_VARIABLE, Mosquitto.PASSWORD);
      Programs.Result result = Programs.run(Duration.ofMinutes(3), mislab);

      assertThat(result.exitCode()).as(result.err()).isZero();
      JsonNode json = Json.parse(result.out());
      assertThat(json.path("snapshots").asInt()).isEqualTo(9 * 16);
      assertThat(json.required("cascade_nmse_db").asDouble()).isLessThan(-20);
      assertThat(firmware.latched()).hasSizeGreaterThan(9 * 16);
      assertThat(result.out() + result.err()).doesNotContain(Mosquitto.PASSWORD);
    }
    assertThat(everythingIn(run))
        .contains("mislab reference in C")
        .doesNotContain(Mosquitto.PASSWORD);
  }

  private static String everythingIn(Path run) throws IOException {
    StringBuilder bytes = new StringBuilder();
    try (Stream<Path> files = Files.walk(run)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        bytes.append(Files.readString(file, StandardCharsets.ISO_8859_1));
      }
    }
    return bytes.toString();
  }
}
