package dev.mislab.cli;

import static dev.mislab.cli.ConformSurfaceTest.rules;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.campaign.sim.radio.RadioEmulator;
import dev.mislab.campaign.sim.radio.RadioSimSettings;
import dev.mislab.campaign.sim.radio.RigState;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ConformCaptureTest {
  private static final String TOKEN = "tok-5Zq1";

  @TempDir Path folder;
  private final List<Process> services = new ArrayList<>();

  @AfterEach
  void stopServices() {
    services.forEach(Process::destroyForcibly);
  }

  @Test
  void passesTheExampleServiceWhenGivenItsToken() throws IOException {
    String address = exampleService("", "");
    Cli stranger = Cli.run("conform", address);
    assertThat(stranger.exitCode()).isEqualTo(3);
    assertThat(stranger.err()).contains("wants another token");
    JsonNode report = Cli.json("conform", address, "--token-file", tokenFile());
    assertThat(rules(report, "pass")).hasSize(11);
    assertThat(rules(report, "untested")).containsExactly("C9", "C10", "C14");
    assertThat(report.toString()).doesNotContain(TOKEN);
  }

  @Test
  void passesTheEmulator() {
    RadioSettings radio = RadioSettings.read(SettingsTable.parse(""));
    RigState silence =
        new RigState() {
          @Override
          public ComplexMatrix channelAt(double[] offsetsHz) {
            return new ComplexMatrix(radio.rx(), radio.tx());
          }

          @Override
          public void served(String requestId) {}
        };
    try (RadioEmulator emulator =
        new RadioEmulator(
            radio,
            RadioSimSettings.read(SettingsTable.parse("")),
            () -> silence,
            1,
            1,
            TimeScale.INSTANT,
            FaultSchedule.NONE,
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))) {
      assertThat(rules(Cli.json("conform", emulator.address()), "pass")).hasSize(10);
    }
  }

  static List<Arguments> flaws() {
    return List.of(
        arguments(
            "C1",
            "\"Content-Length\": len(body)",
            "\"Content-Length\": len(body), \"Content-Encoding\": \"gzip\""),
        arguments("C2", "request if valid else", "request if valid and len(request) == 2 else"),
        arguments("C3", "\"freshness\": \"timed\"", "\"freshness\": \"yes\""),
        arguments("C4", "\"name\": radio.name", "\"name\": uuid.uuid4().hex"),
        arguments("C5", "\"request_id\": request[\"request_id\"]", "\"request_id\": \"1\""),
        arguments("C6", "2 * self.channels * samples", "self.channels * samples"),
        arguments("C7", "f\"<{len", "f\">{len"),
        arguments("C11", "1 <= request[\"samples\"]", "0 <= request[\"samples\"]"),
        arguments("C12", "self.path != path", "False"),
        arguments("C13", "if TOKEN and not", "if given and not"));
  }

  @Test
  void failsAServiceWhoseBlocksOverlap() throws IOException {
    assertThat(failedRules("self.next_sample + samples", "self.next_sample + 1"))
        .containsExactly("C8");
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("flaws")
  void everyRuleCanFail(String rule, String sound, String flawed) throws IOException {
    assertThat(failedRules(sound, flawed)).contains(rule);
  }

  @ParameterizedTest
  @CsvSource({
    "sim, --timeout-ms, 1, must begin with",
    "tcp://127.0.0.1:1, --timeout-ms, 0, --timeout-ms",
    "tcp://127.0.0.1:1, --ca-file, ca.crt, ssl://",
    "tcp://127.0.0.1:1, --password-file, secret, --username",
    "tcp://127.0.0.1:1, --token-file, token, not for a surface",
    "http://127.0.0.1:1, --username, ann, not for a capture service",
    "http://ann:hunter2@127.0.0.1:1, --timeout-ms, 1, no user name"
  })
  void refusesOptionsThatDoNotFit(String address, String option, String value, String message) {
    Cli cli = Cli.run("conform", address, option, value);
    assertThat(cli.exitCode()).isEqualTo(2);
    assertThat(cli.err()).contains(message).doesNotContain("hunter2");
  }

  @Test
  void anAbsentServiceGetsOneMessage() throws IOException {
    Cli cli = Cli.run("conform", "http://127.0.0.1:" + Programs.freePort());
    assertThat(cli.exitCode()).isEqualTo(3);
    assertThat(cli.err()).contains("cannot reach a capture service");
    assertThat(cli.out()).isEmpty();
  }

  private List<String> failedRules(String sound, String flawed) throws IOException {
    Cli cli =
        Cli.run("conform", exampleService(sound, flawed), "--token-file", tokenFile(), "--json");
    assertThat(cli.exitCode()).isEqualTo(3);
    return rules(cli.parsed(), "fail");
  }

  private Path tokenFile() throws IOException {
    return Files.writeString(folder.resolve("token"), TOKEN);
  }

  private String exampleService(String sound, String flawed) throws IOException {
    String source = Files.readString(Path.of("firmware-protocol/capture_service.py"));
    assertThat(source).contains(sound);
    Path script = Files.writeString(folder.resolve("service.py"), source.replace(sound, flawed));
    ProcessBuilder builder =
        new ProcessBuilder(Programs.require("python3"), script.toString(), "0");
    builder.environment().put(RadioSettings.TOKEN_VARIABLE, TOKEN);
    Process service = builder.redirectError(ProcessBuilder.Redirect.DISCARD).start();
    services.add(service);
    return service.inputReader(StandardCharsets.UTF_8).readLine();
  }
}
