package dev.mislab.cli.devices;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Secret;
import dev.mislab.base.Text;
import dev.mislab.cli.console.BaseCommand;
import dev.mislab.cli.console.Failures;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.device.conform.CaptureConformance;
import dev.mislab.device.conform.ConformanceReport;
import dev.mislab.device.conform.DevicesConformance;
import dev.mislab.device.conform.SurfaceConformance;
import dev.mislab.device.mqtt.SurfaceSettings;
import dev.mislab.device.script.DevicesProgram;
import dev.mislab.model.settings.SettingsTable;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "conform",
    description = {
      "Tests surface firmware, a capture service or a devices program against its specification, rule by rule.",
      "A surface is given test patterns, and is dropped from its broker once."
    },
    footer = {
      "",
      "Example:",
      "  mislab conform tcp://127.0.0.1:1883 --device ms1",
      "  mislab conform http://127.0.0.1:8750"
    })
public final class ConformCommand extends BaseCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "ADDRESS",
      description = "A broker (tcp://, ssl://) or a capture service (http://).")
  private String address = "";

  @Option(
      names = "--devices",
      paramLabel = "FILE.py",
      description =
          "Test this devices file or command, in place of an address. The stage is not moved.")
  private @Nullable String devices;

  @Option(
      names = "--elements",
      paramLabel = "M",
      description = "With --devices: the elements of MS1, for two test patterns.")
  private @Nullable Integer elements;

  @Option(
      names = "--device",
      paramLabel = "NAME",
      description = "The surface's name (default: ms1).")
  private @Nullable String device;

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

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      description =
          "Holds the capture service's token (default: the variable "
              + RadioSettings.TOKEN_VARIABLE
              + ").")
  private @Nullable Path tokenFile;

  @Override
  protected void execute() {
    refuseIf(timeoutMs < 1, "--timeout-ms must be at least 1");
    refuseIf(
        !address.isEmpty() && (devices != null || elements != null),
        "--devices and --elements take no address beside them");
    String scheme = Text.lower(address).replaceFirst("(?s)://.*", "");
    ConformanceReport report =
        switch (scheme) {
          case "" -> testDevices();
          case "http" -> testCaptureService();
          case "tcp", "mqtt", "ssl", "mqtts" -> testSurface();
          default ->
              throw new InputException(
                  "the address must begin with tcp:// or ssl:// for a surface's broker, or with http:// for a capture service");
        };
    json.setAll(report.toJson());
    report.toText().lines().forEach(table::line);
    exitCode = report.passed() ? 0 : Failures.HARDWARE;
  }

  private ConformanceReport testDevices() {
    if (devices == null) {
      throw new InputException("give the address of a broker or a capture service, or --devices");
    }
    refuseIf(
        elements != null && (elements < 1 || elements > Limits.MS1_ELEMENTS),
        "--elements must be from 1 to " + Limits.MS1_ELEMENTS);
    try (DevicesProgram program = new DevicesProgram(devices, err()::println)) {
      return DevicesConformance.test(
          program, elements == null ? OptionalInt.empty() : OptionalInt.of(elements));
    }
  }

  private ConformanceReport testSurface() {
    SurfaceSettings settings =
        new SurfaceSettings(
            address,
            Objects.requireNonNullElse(device, SurfaceSettings.DEFAULT_DEVICE),
            Optional.ofNullable(username),
            Optional.ofNullable(passwordFile),
            Optional.ofNullable(caFile),
            Duration.ofMillis(timeoutMs));
    refuseIf(tokenFile != null, "--token-file is not for a surface; use --password-file");
    refuseIf(passwordFile != null && username == null, "--password-file needs --username");
    refuseIf(caFile != null && !settings.usesTls(), "--ca-file needs an address with ssl://");
    return SurfaceConformance.test(settings);
  }

  private ConformanceReport testCaptureService() {
    refuseIf(
        device != null || username != null || passwordFile != null || caFile != null,
        "--device, --username, --password-file and --ca-file are not for a capture service; leave them out");
    return CaptureConformance.test(
        serviceAddress(),
        Secret.find(Optional.ofNullable(tokenFile), RadioSettings.TOKEN_VARIABLE),
        Duration.ofMillis(timeoutMs));
  }

  private URI serviceAddress() {
    try {
      return URI.create(RadioSettings.read(SettingsTable.parse("")).withService(address).service());
    } catch (InputException e) {
      throw new InputException(
          "write the service's address as http://host:port, with no user name and nothing after the port",
          e);
    }
  }
}
