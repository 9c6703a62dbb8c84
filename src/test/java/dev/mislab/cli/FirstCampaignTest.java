package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.api.bench.Setup;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.estimate.Trial;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.arrays.ArrayFile;
import dev.mislab.testing.Programs;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Types the commands of docs/first-campaign.md as they stand, in real time and at full size. The
 * bench is {@code mislab sim}, heard through the shipped flowgraphs with stand-ins for the radio
 * blocks, which open no address. It needs the page's two loopback ports.
 */
@Tag("slow")
@Timeout(value = 1, unit = TimeUnit.HOURS)
class FirstCampaignTest {
  private static final Duration PATIENCE = Duration.ofMinutes(40);
  private static final double SNR_DB = 25;

  @TempDir Path folder;
  private final List<Process> started = new ArrayList<>();
  private final Map<String, String> environment = new HashMap<>();

  @AfterEach
  void stopEverything() {
    started.forEach(process -> process.destroyForcibly().onExit().join());
  }

  @ParameterizedTest
  @CsvSource({"b210, 5", "pluto, 6"})
  void aPresetEndsInASoundEstimate(String preset, int radioBlock) throws IOException {
    List<List<String>> page = commandBlocks();
    install();
    type(page.get(0).get(0) + " --for " + preset);
    type(page.get(0).get(1));
    JsonNode bench = startBench();
    set("positions", "4");

    set("broker", bench.get("broker").toString());
    type(page.get(1).get(0));

    set("port", bench.get("port").toString());
    Process control = leaveRunning(page.get(2).get(0), "http://");
    control.destroy();
    control.onExit().join();
    type(page.get(3).get(0));

    List<String> radio = page.get(radioBlock);
    type(radio.get(0));
    radio.subList(1, radio.size() - 1).forEach(flowgraph -> leaveRunning(flowgraph, "Running"));
    leaveRunning(radio.get(radio.size() - 1), "http://");
    set("service", "\"http://127.0.0.1:8750\"");
    System.out.println(type(page.get(1).get(0)));

    set("positions", "\"all\"");
    Process run = leaveRunning(page.get(4).get(0), "http://");
    Path first = folder.resolve("runs/first");
    await()
        .atMost(PATIENCE)
        .until(() -> Files.exists(first.resolve("report.html")) || !run.isAlive());
    System.out.println(output(started.indexOf(run)));

    JsonNode result = Json.parse(Files.readAllBytes(first.resolve("result.json")));
    double claimedDb = result.get("expected_nmse_db").asDouble();
    double nmseDb =
        Trial.nmseUpToGainDb(
            cascade(first.resolve("result.npz")), cascade(folder.resolve("truth.npz")));
    System.out.println(
        Text.format(
            "%s: %s, %.1f dB, claims %.1f dB", preset, result.get("verdict"), nmseDb, claimedDb));
    assertThat(result.get("verdict").asText()).isEqualTo("sound");
    assertThat(nmseDb).isLessThan(-30).isLessThan(claimedDb + 2);
  }

  private static List<List<String>> commandBlocks() throws IOException {
    return Pattern.compile("(?s)```sh\n(.*?)```")
        .matcher(Files.readString(Path.of("docs/first-campaign.md")))
        .results()
        .map(block -> block.group(1).lines().toList())
        .toList();
  }

  private void install() throws IOException {
    Files.createSymbolicLink(
        folder.resolve("firmware-protocol"), Path.of("firmware-protocol").toAbsolutePath());
    Path bin = Files.createDirectory(folder.resolve("bin"));
    writeScript(
        bin.resolve("mislab"),
        Path.of(System.getProperty("java.home"), "bin", "java"),
        "-cp",
        System.getProperty("java.class.path"),
        Main.class.getName());
    writeScript(
        bin.resolve("python3"),
        Programs.python("gnuradio"),
        "-B",
        Path.of("src/test/resources/gnuradio/stand_in_room.py").toAbsolutePath(),
        folder.resolve("air.npy"));
    environment.put("PATH", bin + File.pathSeparator + System.getenv("PATH"));
  }

  private static void writeScript(Path file, Object... words) throws IOException {
    String command =
        Stream.of(words).map(word -> "'" + word + "'").collect(Collectors.joining(" "));
    Files.writeString(file, "#!/bin/sh\nexec " + command + " \"$@\"\n");
    assertThat(file.toFile().setExecutable(true)).isTrue();
  }

  /** The stand-ins add the noise and the carrier offset themselves, to an unbroken stream. */
  private JsonNode startBench() throws IOException {
    String campaign = Files.readString(campaign());
    Files.writeString(
        folder.resolve("bench.toml"),
        campaign
            .replaceAll("(?m)^radio_crystal.*", "")
            .replaceAll("(?m)^snr_db.*", "snr_db = 100"));
    leaveRunning("mislab sim bench.toml --truth truth.npz --json", "}");
    JsonNode bench = Json.parse(output(started.size() - 1));
    ComplexMatrix cascade = cascade(folder.resolve("truth.npz"));
    double entryNoise = cascade.energy() / cascade.rows() / Decibels.toPowerRatio(SNR_DB);
    double gain = Setup.parse(campaign).settings().radio().layout().processingGain();
    environment.put("ROOM_NOISE", Double.toString(Math.sqrt(entryNoise * gain / 2)));
    environment.put("ROOM_SERVICE", URI.create(bench.get("service").asText()).getAuthority());
    return bench;
  }

  private static ComplexMatrix cascade(Path file) throws IOException {
    return ArrayFile.read(file).matrix("cascade");
  }

  private Path campaign() {
    return folder.resolve("mybench/campaign.toml");
  }

  private void set(String key, String value) throws IOException {
    Files.writeString(
        campaign(),
        Files.readString(campaign()).replaceFirst("(?m)^" + key + " = \\S+", key + " = " + value));
  }

  private String type(String command) {
    Programs.Result result = Programs.run(PATIENCE, shell(command));
    assertThat(result.exitCode()).as("%s: %s", command, result).isZero();
    return result.out();
  }

  private Process leaveRunning(String command, String readySign) {
    int terminal = started.size();
    try {
      started.add(
          shell(command)
              .redirectErrorStream(true)
              .redirectOutput(folder.resolve("terminal-" + terminal).toFile())
              .start());
      Process process = started.get(terminal);
      await()
          .atMost(PATIENCE)
          .until(() -> !process.isAlive() || output(terminal).contains(readySign));
      assertThat(process.isAlive()).as("%s: %s", command, output(terminal)).isTrue();
      return process;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private String output(int terminal) throws IOException {
    return Files.readString(folder.resolve("terminal-" + terminal));
  }

  private ProcessBuilder shell(String command) {
    ProcessBuilder shell =
        new ProcessBuilder("sh", "-c", "exec " + command).directory(folder.toFile());
    shell.environment().putAll(environment);
    return shell;
  }
}
