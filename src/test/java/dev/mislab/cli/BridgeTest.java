package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Setup;
import dev.mislab.device.DeviceException;
import dev.mislab.device.mqtt.MqttSurface;
import dev.mislab.model.GridSize;
import dev.mislab.testing.Mosquitto;
import dev.mislab.testing.Mosquitto.Option;
import dev.mislab.testing.Programs;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The Python bridge over Mosquitto. {@code -Dpaho=FOLDER} tries another paho-mqtt. */
class BridgeTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);
  private static final String TEMPLATE = "firmware-protocol/bridge/my_board.py";
  private static final String LAB_BOARD = "src/test/resources/bridge/lab_board.py";
  private static final List<String> SIZE =
      List.of("--rows", "2", "--columns", "3", "--phase-bits", "3");
  private static String python;

  @TempDir Path folder;
  private final List<Process> started = new ArrayList<>();

  @BeforeAll
  static void findPaho() {
    python = Programs.python("paho.mqtt");
  }

  @AfterEach
  void stopBridges() throws InterruptedException {
    for (Process process : started) {
      process.destroyForcibly().waitFor();
    }
  }

  @Test
  void answersTheSpecificationsDialogue() throws IOException {
    Path dialogue = Path.of("firmware-protocol/examples/surface-dialogue.txt");
    Programs.Result result =
        Programs.run(
            PATIENCE,
            script("src/test/resources/bridge/dialogue.py", List.of(dialogue.toString())));

    long answers =
        Files.readAllLines(dialogue).stream().filter(line -> line.startsWith("<")).count();
    assertThat(result.out().strip()).as(result.err()).isEqualTo(Long.toString(answers));
  }

  @Test
  void conformsOverTlsWithAPassword() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, Option.NO_DELAY, Option.TLS, Option.PASSWORD)) {
      start(TEMPLATE, broker, "--simulated");
      JsonNode report =
          Cli.json(
              Stream.concat(Stream.of("conform", broker.address()), broker.clientOptions().stream())
                  .toArray());

      assertThat(report.path("rules"))
          .filteredOn(rule -> rule.path("verdict").asText().matches("fail|untested"))
          .extracting(rule -> rule.path("rule").asText())
          .containsExactly("S17", "S18");
      assertThat(report.path("passed").asBoolean()).isTrue();
    }
  }

  @Test
  void theLabsFailuresReachTheControllerAndPass() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, Option.NO_DELAY);
        MqttSurface surface = surfaceAt(broker, 20_000)) {
      Process bridge = start(LAB_BOARD, broker, "--latch-timeout-ms", "1000");
      assertThat(surface.connect().simulated()).isFalse();

      assertFails(surface, 1, "latch() raised OSError: the port?is gone");
      assertFails(surface, 2, "latch() raised SystemExit: giving up");
      assertFails(surface, 3, "latch() returned False");
      assertFails(surface, 4, "latched another pattern than it was sent");
      assertFails(surface, 5, "latch() did not return within 1000 ms");
      assertFails(surface, 6, "an earlier call of latch() still hangs");
      bridge.getOutputStream().close(); // Ends the hang.
      surface.apply(new int[] {7, 1, 2, 3, 4, 5});

      assertThat(Files.readAllLines(folder.resolve("latched.txt")))
          .containsExactly(
              "[[0, 0, 0], [0, 0, 0]]", "[[5, 0, 0], [0, 0, 0]]", "[[7, 1, 2], [3, 4, 5]]");
    }
  }

  @Test
  void twoBridgesOfOneNameAreNamedAsTheCause() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, Option.NO_DELAY);
        MqttSurface surface = surfaceAt(broker, 300)) {
      start(TEMPLATE, broker, "--simulated");
      start(TEMPLATE, broker, "--simulated");

      await()
          .atMost(PATIENCE)
          .untilAsserted(
              () ->
                  assertThatThrownBy(surface::connect)
                      .hasMessageContaining("two boards answer in turn"));
    }
  }

  @Test
  void theTemplateDoesNotPassForABoard() throws IOException {
    ProcessBuilder unfilled = script(TEMPLATE, SIZE);
    unfilled.command().addAll(List.of("--port", "" + Programs.freePort()));
    Programs.Result result = Programs.run(PATIENCE, unfilled);

    assertThat(result.err()).contains("cannot start", "fill in latch()");
    assertThat(result.exitCode()).isEqualTo(3);
  }

  private static void assertFails(MqttSurface surface, int fault, String message) {
    assertThatThrownBy(() -> surface.apply(new int[] {fault, 0, 0, 0, 0, 0}))
        .isInstanceOf(DeviceException.class)
        .hasMessageContaining(message);
  }

  private static MqttSurface surfaceAt(Mosquitto broker, int timeoutMs) {
    String toml = "[surface]\ntimeout_ms = " + timeoutMs + "\n" + broker.toml();
    return new MqttSurface(Setup.parse(toml).settings().surface().mqtt(), new GridSize(2, 3), 3);
  }

  private Process start(String file, Mosquitto broker, String... options) throws IOException {
    ProcessBuilder builder = script(file, SIZE);
    builder.command().addAll(List.of("--port", "" + broker.port()));
    builder.command().addAll(broker.clientOptions());
    builder.command().addAll(List.of(options));
    Path log = folder.resolve("bridge.log");
    Process process =
        builder
            .redirectOutput(folder.resolve("latched.txt").toFile())
            .redirectError(log.toFile())
            .start();
    started.add(process);
    await().atMost(PATIENCE).untilAsserted(() -> assertThat(log).content().contains("is online"));
    return process;
  }

  private static ProcessBuilder script(String file, List<String> arguments) {
    ProcessBuilder builder = new ProcessBuilder(python, "-B", file);
    builder.command().addAll(arguments);
    String paho = System.getProperty("paho");
    builder
        .environment()
        .put(
            "PYTHONPATH",
            "firmware-protocol/bridge" + (paho == null ? "" : File.pathSeparator + paho));
    return builder;
  }
}
