package dev.mislab.cli;

import static dev.mislab.testing.Mosquitto.Option.NO_DELAY;
import static dev.mislab.testing.Mosquitto.Option.PASSWORD;
import static dev.mislab.testing.Mosquitto.Option.TLS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.campaign.sim.surface.Hardware;
import dev.mislab.campaign.sim.surface.SurfaceEmulator;
import dev.mislab.campaign.sim.surface.SurfaceSimSettings;
import dev.mislab.device.Latch;
import dev.mislab.device.mqtt.MqttSurface;
import dev.mislab.device.mqtt.SurfaceSettings;
import dev.mislab.model.GridSize;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.testing.CFirmware;
import dev.mislab.testing.Mosquitto;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class ConformSurfaceTest {
  private static final String HANDLE =
      "    mislab_handle(&surface, message->payload, (size_t)message->payloadlen, ack);\n";

  @TempDir Path folder;

  @Test
  void passesTheCFirmwareOverTlsWithAPassword() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, NO_DELAY, TLS, PASSWORD);
        CFirmware firmware =
            CFirmware.start(
                CFirmware.build(folder),
                broker,
                "--rows",
                "64",
                "--columns",
                "64",
                "--phase-bits",
                "15")) {
      JsonNode report =
          Cli.json(
              Stream.concat(Stream.of("conform", broker.address()), broker.clientOptions().stream())
                  .toArray());
      assertThat(report.path("rules")).hasSize(20);
      assertThat(rules(report, "untested")).containsExactly("S17", "S18");
      assertThat(rules(report, "fail")).isEmpty();
    }
  }

  @Test
  void passesTheEmulatorButLeavesItAloneWhileInUse() {
    SettingsTable defaults = SettingsTable.parse("");
    SurfaceSettings settings = SurfaceSettings.read(defaults);
    GridSize size = new GridSize(2, 3);
    try (SurfaceEmulator emulator =
        SurfaceEmulator.start(
            settings,
            new Hardware(
                SurfaceSimSettings.read(defaults), size, 1, TimeScale.REAL, FaultSchedule.NONE),
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))) {
      try (MqttSurface surface =
          new MqttSurface(settings.withBroker(emulator.address()), size, 1)) {
        surface.connect();
        Latch before = surface.latched();
        Cli refused = Cli.run("conform", emulator.address());
        assertThat(refused.exitCode()).isEqualTo(3);
        assertThat(refused.err()).contains("in use by another controller");
        assertThat(surface.latched()).isEqualTo(before);
      }
      Cli cli = Cli.run("conform", emulator.address());
      assertThat(cli.out()).contains("S16  PASS", " 0 failed");
      assertThat(cli.exitCode()).isZero();
    }
  }

  static List<Arguments> commonFlaws() {
    return List.of(
        arguments("S11", "return \"bad_states\";", "return \"ok\";"),
        arguments("S16", "surface->crc32 = ~crc;", "surface->crc32 = crc;"),
        arguments("S6", "ack_topic, ack, false", "ack_topic, ack, true"));
  }

  static List<Arguments> otherFlaws() {
    return List.of(
        arguments("S1", HANDLE, "if (message->payloadlen > 256) return;\n" + HANDLE),
        arguments(
            "S2", "description_topic, description, true", "description_topic, description, false"),
        arguments("S3", "MISLAB_ONLINE, true", "MISLAB_ONLINE, false"),
        arguments(
            "S4",
            "mosquitto_will_set(client, status_topic,",
            "mosquitto_will_set(client, \"elsewhere\","),
        arguments(
            "S4",
            "mislab_describe(&surface, description);",
            "mislab_describe(&surface, description); surface.count = 0;"),
        arguments("S5", HANDLE, HANDLE + "publish(client, ack_topic, ack, false);\n"),
        arguments(
            "S7", "\"query\")) return \"ok\";", "\"query\")) return surface->count++, \"ok\";"),
        arguments("S8", "return \"held\";", "surface->last_seq = 0;"),
        arguments(
            "S9",
            "if (is_holder(surface, controller)) surface->holder[0]",
            "if (controller) surface->holder[0]"),
        arguments("S10", "\"unknown_op\"", "\"ok\""),
        arguments("S11", "if (state >> config->phase_bits != 0) return false;", ""),
        arguments(
            "S12",
            "!is_holder(surface, controller)) return \"not_holder\"",
            "!controller) return \"not_holder\""),
        arguments("S13", "return \"stale\";", "surface->last_seq = 0;"),
        arguments("S14", "seq > surface->last_seq", "seq >= surface->last_seq"),
        arguments("S15", "surface->count++;", ""));
  }

  @ParameterizedTest
  @MethodSource("commonFlaws")
  void failsFlawedFirmwareOnThatRuleAlone(String rule, String sound, String flawed)
      throws IOException {
    assertThat(failedRules(sound, flawed)).containsExactly(rule);
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("otherFlaws")
  void everyRuleCanFail(String rule, String sound, String flawed) throws IOException {
    assertThat(failedRules(sound, flawed)).contains(rule);
  }

  private List<String> failedRules(String sound, String flawed) throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, NO_DELAY);
        CFirmware firmware = CFirmware.start(CFirmware.build(folder, sound, flawed), broker)) {
      Cli cli = Cli.run("conform", broker.address(), "--json");
      assertThat(cli.exitCode()).isEqualTo(3);
      return rules(cli.parsed(), "fail");
    }
  }

  static List<String> rules(JsonNode report, String verdict) {
    return report
        .path("rules")
        .valueStream()
        .filter(rule -> rule.path("verdict").asText().equals(verdict))
        .map(rule -> rule.path("rule").asText())
        .toList();
  }
}
