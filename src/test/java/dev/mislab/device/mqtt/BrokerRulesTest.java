package dev.mislab.device.mqtt;

import static dev.mislab.testing.Mosquitto.Option.NO_DELAY;
import static dev.mislab.testing.Mosquitto.Option.TLS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.campaign.sim.surface.Hardware;
import dev.mislab.campaign.sim.surface.SurfaceEmulator;
import dev.mislab.model.GridSize;
import dev.mislab.testing.Mosquitto;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A real Mosquitto that forbids something which the protocol needs. */
class BrokerRulesTest {
  private static final GridSize SIZE = new GridSize(1, 3);
  private static final String ACCESS_LIST =
      """
      user board
      topic readwrite mislab/#
      user full
      topic readwrite mislab/#
      user reader
      topic read mislab/#
      user apart
      topic readwrite mislab/ms1/command
      topic read mislab/ms1/ack
      topic read mislab/ms1/status
      topic read mislab/ms1/description
      user deaf
      topic readwrite mislab/ms1/command
      topic read mislab/ms1/status
      """;

  @TempDir Path folder;

  @Test
  void namesAnAccessListThatDeniesPublishing() throws IOException {
    try (Mosquitto broker = withAccessList();
        SurfaceEmulator board = board(broker)) {
      assertThatThrownBy(surface(broker, "reader")::connect)
          .hasMessageContaining("does not pass on what this user publishes")
          .hasMessageContaining("access list");
      assertThatThrownBy(surface(broker, "deaf")::connect)
          .hasMessageContaining("did not answer")
          .hasMessageContaining("access list");
    }
  }

  @Test
  void namesALimitOfQos0() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, List.of("max_qos 0"))) {
      assertThatThrownBy(surface(broker, "full")::connect).hasMessageContaining("max_qos 0");
    }
  }

  @Test
  void namesRetainingThatIsOff() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, List.of("retain_available false"))) {
      assertThatThrownBy(() -> board(broker)).hasMessageContaining("retain_available false");
      assertThatThrownBy(surface(broker, "full")::connect)
          .hasMessageContaining("retain_available false");
    }
  }

  @Test
  void namesARequiredClientCertificate() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, List.of("require_certificate true"), TLS)) {
      assertThatThrownBy(surface(broker, "full")::connect)
          .hasMessageContaining("requires a client certificate");
    }
    try (Mosquitto broker = Mosquitto.start(folder, List.of("max_qos 0"), TLS)) {
      assertThat(BrokerSockets.asksForCertificate(settings(broker, "full"))).isFalse();
      assertThatThrownBy(surface(broker, "full")::connect).hasMessageContaining("max_qos 0");
    }
  }

  @ParameterizedTest
  @CsvSource({"apart, apart, is in use", "apart, full, is in use", "full, apart, cannot be asked"})
  void withoutPresenceAnIdleHolderKeepsTheSurface(String first, String second, String message)
      throws IOException {
    try (Mosquitto broker = withAccessList();
        SurfaceEmulator board = board(broker);
        MqttSurface holder = surface(broker, first);
        MqttSurface newcomer = surface(broker, second)) {
      assertThat(holder.connect().warnings().toString().contains("mislab/ms1/presence"))
          .isEqualTo(first.equals("apart"));

      assertThatThrownBy(newcomer::connect).hasMessageContaining(message);

      assertThat(holder.apply(new int[] {1, 2, 3}).count()).isEqualTo(1);
      holder.close();
      newcomer.connect();
      assertThat(newcomer.apply(new int[] {3, 2, 1}).count()).isEqualTo(2);
    }
  }

  private Mosquitto withAccessList() throws IOException {
    Path list = Files.writeString(folder.resolve("acl"), ACCESS_LIST);
    return Mosquitto.start(folder, List.of("acl_file " + list), NO_DELAY);
  }

  private static SurfaceEmulator board(Mosquitto broker) {
    return SurfaceEmulator.attach(
        settings(broker, "board"),
        new Hardware(SurfaceBench.SIM, SIZE, 2, TimeScale.INSTANT, FaultSchedule.NONE));
  }

  private static MqttSurface surface(Mosquitto broker, String user) {
    return new MqttSurface(settings(broker, user), SIZE, 2);
  }

  private static SurfaceSettings settings(Mosquitto broker, String user) {
    return SurfaceBench.settings(broker.toml() + "timeout_ms = 500\nusername = '" + user + "'");
  }
}
