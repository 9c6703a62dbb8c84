package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * A 32x32 one-bit surface with 1024 slots. Each command gets a JVM of its own, as a user's does.
 */
@Tag("slow")
@Timeout(value = 1, unit = TimeUnit.HOURS)
class LargeSurfaceBenchmark {
  private static final String LARGE =
      """
      [surface]
      ms1 = "32x32"
      phase_bits = 1
      [sim]
      time_scale = 0
      [training]
      slots = 1024
      """;
  private static final String NINE_POSITIONS = "positions = 9\n";
  private static final String FEW_ANTENNAS = "[radio]\nrx = 2\ntx = 2\n";

  @TempDir Path folder;

  private record Timed(JsonNode json, double cpuS) {}

  @Test
  void planTakesAtMostFourTimesThePapersIn512Megabytes() throws IOException {
    double paperS = mislab(512, "plan", file("seed = 1")).cpuS();
    for (String training : List.of("", NINE_POSITIONS + "vary = true\n")) {
      Timed large = mislab(512, "plan", file(LARGE + training));
      System.out.println(
          Text.format(
              "plan, %s positions, vary %s: %.1f s of CPU, %.1f times the paper's %.1f s",
              large.json().get("positions"),
              large.json().get("vary"),
              large.cpuS(),
              large.cpuS() / paperS,
              paperS));
      assertThat(large.cpuS()).isLessThan(4 * paperS);
    }
  }

  @Test
  void aWholeCampaignRunsAndItsFitNeedsNoMoreMemoryThanPlanned() throws IOException {
    String file = file(LARGE + NINE_POSITIONS + FEW_ANTENNAS);
    JsonNode plan = mislab(512, "plan", file).json();
    String run = folder.resolve("run").toString();
    Timed whole = mislab(2048, "run", file, "--out", run);
    // The collector keeps part of the heap to itself.
    int heapMb = (int) (1.1 * plan.get("fit_memory_bytes").asDouble() / (1 << 20));
    Timed fit = mislab(heapMb, "estimate", run);
    double nmseDb = whole.json().get("cascade_nmse_db").asDouble();
    double boundDb = plan.get("expected_nmse_db").asDouble();
    System.out.println(
        Text.format(
            "campaign %.0f s of CPU; fit %.0f s in %d MB; cascade %.1f dB, planned %.1f dB",
            whole.cpuS(), fit.cpuS(), heapMb, nmseDb, boundDb));
    assertThat(nmseDb).isLessThan(boundDb + 0.5);
  }

  private String file(String toml) throws IOException {
    return Files.writeString(folder.resolve("campaign.toml"), toml).toString();
  }

  private static Timed mislab(int heapMb, String... arguments) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx" + heapMb + "m",
                "-cp",
                System.getProperty("java.class.path"),
                Stopwatch.class.getName()));
    command.addAll(List.of(arguments));
    command.add("--json");
    Programs.Result result = Programs.run(Duration.ofMinutes(30), new ProcessBuilder(command));
    assertThat(result.exitCode()).as(result.err()).isZero();
    List<String> lines = result.out().lines().toList();
    return new Timed(Json.parse(lines.get(0)), Long.parseLong(lines.get(1)) / 1e3);
  }

  /** Runs mislab, and then prints the process's CPU time in milliseconds. */
  static final class Stopwatch {
    private Stopwatch() {}

    public static void main(String[] arguments) {
      Runtime.getRuntime()
          .addShutdownHook(
              new Thread(
                  () ->
                      System.out.println(
                          ProcessHandle.current()
                              .info()
                              .totalCpuDuration()
                              .orElseThrow()
                              .toMillis())));
      Main.main(arguments);
    }
  }
}
