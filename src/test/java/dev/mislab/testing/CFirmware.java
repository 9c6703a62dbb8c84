package dev.mislab.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The reference firmware's Linux program, built from a copy of its source. */
public final class CFirmware implements AutoCloseable {
  private final Process process;
  private final Path latches;

  private CFirmware(Process process, Path latches) {
    this.process = process;
    this.latches = latches;
  }

  /** Builds in a new folder. {@code edits} are pairs: text in the source, and its replacement. */
  public static Path build(Path parent, String... edits) throws IOException {
    Programs.require("cc");
    Path source = Path.of("firmware-protocol");
    Path copy = Files.createTempDirectory(parent, "firmware");
    List<Path> code = new ArrayList<>();
    try (Stream<Path> files = Files.walk(source.resolve("surface"))) {
      for (Path file : files.toList()) {
        Path target = Files.copy(file, copy.resolve(source.relativize(file)));
        if (file.toString().endsWith(".c")) {
          code.add(target);
        }
      }
    }
    Files.copy(source.resolve("Makefile"), copy.resolve("Makefile"));
    for (int i = 0; i < edits.length; i += 2) {
      replace(code, edits[i], edits[i + 1]);
    }
    Programs.Result made =
        Programs.run(
            Duration.ofMinutes(2),
            Programs.require("make"),
            "-C",
            copy.toString(),
            "linux",
            "BUILD=.",
            "CFLAGS=-O0");
    boolean lacksLibrary = made.err().contains("mosquitto.h");
    assumeFalse(lacksLibrary && System.getenv("CI") == null, "libmosquitto-dev is not installed");
    assertThat(made.exitCode()).as(made.err()).isZero();
    return copy.resolve("mislab-surface");
  }

  /** Starts the program, and waits until it has reached the broker. */
  public static CFirmware start(Path program, Mosquitto broker, String... options)
      throws IOException {
    List<String> command =
        new ArrayList<>(List.of(program.toString(), "--port", "" + broker.port()));
    command.addAll(broker.clientOptions());
    command.addAll(List.of(options));
    Path latches = Files.createTempFile(program.getParent(), "latches", ".txt");
    Path log = Files.createTempFile(program.getParent(), "firmware", ".log");
    Process process =
        new ProcessBuilder(command)
            .redirectOutput(latches.toFile())
            .redirectError(log.toFile())
            .start();
    try {
      await()
          .pollInterval(Duration.ofMillis(5))
          .atMost(Duration.ofSeconds(30))
          .untilAsserted(() -> assertThat(log).content().contains("is online"));
    } catch (RuntimeException e) {
      process.destroyForcibly();
      throw e;
    }
    return new CFirmware(process, latches);
  }

  /** Every pattern that the board has latched, beginning with the zeros at boot. */
  public List<int[]> latched() throws IOException {
    return Files.readAllLines(latches).stream()
        .map(line -> Stream.of(line.split(" ")).mapToInt(Integer::parseInt).toArray())
        .toList();
  }

  /** Cuts the power. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  private static void replace(List<Path> files, String text, String replacement)
      throws IOException {
    for (Path file : files) {
      String code = Files.readString(file);
      if (code.contains(text)) {
        Files.writeString(file, code.replace(text, replacement));
        return;
      }
    }
    throw new AssertionError("the firmware has no " + text);
  }
}
