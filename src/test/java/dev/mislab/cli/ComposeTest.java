package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import dev.mislab.base.Json;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs what docker/compose.yaml would, as plain processes with its hosts, ports and paths moved.
 */
class ComposeTest {
  private static final Path DOCKER = Path.of("docker");
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  @TempDir Path folder;
  private final Map<String, String> moved = new LinkedHashMap<>();
  private final List<Process> servers = new ArrayList<>();

  @AfterEach
  void stopServers() {
    servers.forEach(server -> server.destroyForcibly().onExit().join());
  }

  @Test
  void theFilesAreValidAndExposeNothing() throws IOException {
    ProcessBuilder compose =
        new ProcessBuilder(
            Programs.require("docker-compose"),
            "-f",
            "compose.yaml",
            "-f",
            "compose.serial.yaml",
            "config");
    compose.environment().putAll(Map.of("STAGE_PORT", "/dev/ttyACM0", "STAGE_GROUP", "20"));
    Programs.Result result = Programs.run(PATIENCE, compose.directory(DOCKER.toFile()));
    assertThat(result.exitCode()).as(result.err()).isZero();
    JsonNode merged = new YAMLMapper().readTree(result.out());
    assertThat(merged.at("/services/controller/devices").toString()).contains("/dev/ttyACM0");
    assertThat(merged.findValues("ports")).isEmpty();
    assertThat(merged.at("/networks/default/internal").asBoolean()).isTrue();
    assertThat(DOCKER.resolve("Dockerfile")).content().containsPattern("\nUSER [1-9]");
  }

  @Test
  void theServicesRunACampaign() throws IOException {
    JsonNode services =
        new YAMLMapper().readTree(DOCKER.resolve("compose.yaml").toFile()).path("services");
    moveToLoopback(services);
    String configuration = local("/mosquitto/config/mosquitto.conf");
    serve(services, "broker", List.of(Programs.require("mosquitto"), "-c", configuration));
    serve(services, "rig", mislab(words(services.at("/rig/command"))));

    Path earlier = Files.createDirectories(Path.of(local("/data/run")));
    Files.writeString(earlier.resolve("journal.jsonl"), "the run of an earlier start");
    List<String> controller = new ArrayList<>(mislab(words(services.at("/controller/command"))));
    controller.add("--json");
    Programs.Result run = Programs.run(PATIENCE, new ProcessBuilder(controller));
    assertThat(run.exitCode()).as(run.err()).isZero();
    JsonNode estimate = Json.parse(run.out());
    assertThat(estimate.path("converged").asBoolean()).isTrue();
    assertThat(estimate.required("residual_db").asDouble()).isLessThan(-15);
    assertThat(estimate.path("snapshots").asInt()).isEqualTo(9 * 16);
    assertThat(estimate.path("simulated").asBoolean()).isTrue();
  }

  private void moveToLoopback(JsonNode services) throws IOException {
    moved.put("0.0.0.0", "127.0.0.1");
    services.fieldNames().forEachRemaining(host -> moved.put("//" + host + ":", "//127.0.0.1:"));
    for (String port : List.of("1883", "7001", "7002")) {
      moved.put(port, Integer.toString(Programs.freePort()));
    }
    for (JsonNode volumes : services.findValues("volumes")) {
      for (JsonNode volume : volumes) {
        String[] parts = volume.asText().split(":", -1);
        Path copy = folder.resolve(parts[0]);
        if (parts[0].startsWith("./")) {
          Files.writeString(copy, local(Files.readString(DOCKER.resolve(parts[0]))));
        } else {
          Files.createDirectories(copy);
        }
        moved.put(parts[1], copy.toString());
      }
    }
  }

  /** In one pass, so that a new port or path is never taken for an old one. */
  private String local(String text) {
    Pattern any =
        Pattern.compile(String.join("|", moved.keySet().stream().map(Pattern::quote).toList()));
    return any.matcher(text)
        .replaceAll(found -> Matcher.quoteReplacement(moved.get(found.group())));
  }

  private List<String> words(JsonNode list) {
    return list.valueStream().map(word -> local(word.asText())).toList();
  }

  /** The command line of mislab as a short-lived process of its own. */
  static List<String> mislab(List<String> arguments) {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    Stream<String> program =
        Stream.of(
            java,
            "-XX:TieredStopAtLevel=1",
            "-cp",
            System.getProperty("java.class.path"),
            Main.class.getName());
    return Stream.concat(program, arguments.stream()).toList();
  }

  /** Starts a service, and waits for its own health check. */
  private void serve(JsonNode services, String name, List<String> command) throws IOException {
    Path log = folder.resolve(name + ".log");
    Process server =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    servers.add(server);
    List<String> test = words(services.path(name).at("/healthcheck/test"));
    Programs.require(test.get(1));
    ProcessBuilder check = new ProcessBuilder(test.subList(1, test.size()));
    await()
        .atMost(PATIENCE)
        .until(() -> !server.isAlive() || Programs.run(PATIENCE, check).exitCode() == 0);
    assertThat(server.isAlive()).as(Files.readString(log)).isTrue();
  }
}
