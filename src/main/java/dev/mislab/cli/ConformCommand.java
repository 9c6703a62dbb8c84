package dev.mislab.cli;

import dev.mislab.conform.Report;
import dev.mislab.conform.SurfaceConformance;
import dev.mislab.device.mqtt.SurfaceSettings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "conform",
    description = {
      "Tests surface firmware or a capture service against its specification, rule by rule.",
      "A surface is given test patterns, and is dropped from its broker once."
    },
    footer = {
      "",
      "Example:",
      "  mislab conform tcp://127.0.0.1:1883 --device ms1",
      "  mislab conform http://127.0.0.1:8750"
    })
final class ConformCommand extends BaseCommand {
  @Parameters(
      paramLabel = "ADDRESS",
      description = "A broker (tcp://, ssl://) or a capture service (http://).")
  private String address;

  @Option(
      names = "--device",
      paramLabel = "NAME",
      description = "The surface's name (default: ms1).")
  private String device = "ms1";

  @Option(names = "--username", paramLabel = "NAME", description = "The MQTT user.")
  private @Nullable String username;

  @Option(
      names = "--password-file",
      paramLabel = "FILE",
      description =
          "Holds the MQTT password (default: the variable "
              + SurfaceSettings.PASSWORD_VARIABLE
              + ").")
  private @Nullable Path passwordFile;

  @Option(
      names = "--ca-file",
      paramLabel = "FILE",
      description = "The CA that signed the broker's certificate.")
  private @Nullable Path caFile;

  @Option(
      names = "--timeout-ms",
      paramLabel = "MS",
      description = "How long an answer may take (default: 5000).")
  private int timeoutMs = 5000;

  @Override
  Outcome execute() {
    Report report = SurfaceConformance.test(surface());
    return new Outcome(report.toJson(), report.toText(), report.passed() ? 0 : Failures.HARDWARE);
  }

  private SurfaceSettings surface() {
    return new SurfaceSettings(
        address,
        device,
        Optional.ofNullable(username),
        Optional.ofNullable(passwordFile),
        Optional.ofNullable(caFile),
        Duration.ofMillis(timeoutMs));
  }
}
