package dev.mislab.device.mqtt;

import static dev.mislab.testing.Mosquitto.Option.NO_DELAY;
import static dev.mislab.testing.Mosquitto.Option.PASSWORD;
import static dev.mislab.testing.Mosquitto.Option.TLS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.InputException;
import dev.mislab.base.Json;
import dev.mislab.base.TimeScale;
import dev.mislab.campaign.sim.fault.FaultSchedule;
import dev.mislab.campaign.sim.surface.Hardware;
import dev.mislab.campaign.sim.surface.SurfaceEmulator;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.Latch;
import dev.mislab.device.RoundTrip;
import dev.mislab.model.GridSize;
import dev.mislab.testing.CFirmware;
import dev.mislab.testing.Mosquitto;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The driver against a real broker and the C firmware. */
class MosquittoSurfaceTest {
  private static final GridSize SIZE = new GridSize(1, 3);
  private static final String[] SHAPE = {"--rows", "1", "--columns", "3"};
  private static final String PATIENT = "timeout_ms = 30000\n";

  @TempDir static Path folder;
  private static Path program;

  @BeforeAll
  static void buildFirmware() throws IOException {
    program = CFirmware.build(folder);
  }

  @Test
  void setsPatternsOverTlsWithAPasswordAndAcrossABrokerRestart() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, NO_DELAY, TLS, PASSWORD);
        CFirmware firmware = CFirmware.start(program, broker, SHAPE);
        MqttSurface surface = surface(PATIENT + broker.toml())) {
      assertThat(surface.connect().identity()).containsEntry("serial", "unnumbered");
      Latch first = surface.apply(new int[] {3, 0, 1});
      broker.restart();
      assertThatThrownBy(surface::latched).hasMessageContaining("lost the connection");
      SurfaceBench.reconnect(surface);
      assertThat(first.heldUntil(surface.apply(new int[] {2, 2, 0}))).isTrue();
      assertThat(firmware.latched())
          .containsExactly(new int[3], new int[] {3, 0, 1}, new int[] {2, 2, 0});
    }
  }

  @Test
  void namesAWrongPasswordCaOrHostWithoutShowingThePassword() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, TLS, PASSWORD)) {
      Path wrong = Files.writeString(folder.resolve("wrong.txt"), "not-the-password");
      DeviceException login =
          failureToConnect(
              broker.toml().replace(broker.passwordFile().toString(), wrong.toString()));
      assertThat(login)
          .hasMessageContaining("refused the user \"lab\"")
          .hasMessageNotContaining("not-the-password");
      DeviceException ca = failureToConnect(broker.toml().replace("ca_file", "# ca_file"));
      DeviceException host = failureToConnect(broker.toml().replace("127.0.0.1", "localhost"));
      assertThat(ca).hasMessageContaining("set ca_file");
      assertThat(host).hasMessageContaining("is not trusted").hasMessageContaining("localhost");
      assertThat(new Recovery[] {login.recovery(), ca.recovery(), host.recovery()})
          .containsOnly(Recovery.NONE);
      assertThat(failureToConnect("broker = 'tcp://127.0.0.1:" + broker.port() + "'"))
          .hasMessageContaining("write ssl://");
      assertThatThrownBy(surface(broker.toml().replace("ca.crt", "password.txt"))::connect)
          .isInstanceOf(InputException.class)
          .hasMessageContaining("ca_file must be the PEM certificate");
    }
  }

  @Test
  void namesWhatIsMissing() throws IOException {
    assertThat(failureToConnect("broker = 'tcp://127.0.0.1:" + Programs.freePort() + "'"))
        .hasMessageContaining("check that it is running");
    try (Mosquitto broker = Mosquitto.start(folder, NO_DELAY)) {
      String toml = "timeout_ms = 300\n" + broker.toml();
      assertThat(failureToConnect(toml)).hasMessageContaining("no sign of the surface \"ms1\"");
      CFirmware.start(program, broker, SHAPE).close();
      assertThat(failureToConnect(toml)).hasMessageContaining("is offline");
      retain(SurfaceBench.settings(toml), "description", Json.object().put("version", 2));
      assertThat(failureToConnect(toml)).hasMessageContaining("speaks version 2");
    }
  }

  @Test
  void aRebootedSurfaceIsNamedAndObeysAgainAfterConnecting() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, NO_DELAY);
        MqttSurface surface = surface(PATIENT + broker.toml())) {
      try (CFirmware first = CFirmware.start(program, broker, SHAPE)) {
        surface.connect();
      }
      try (CFirmware second = CFirmware.start(program, broker, SHAPE);
          SurfaceSession onlooker =
              new SurfaceSession(
                  SurfaceBench.settings(PATIENT + broker.toml()), "a", message -> {})) {
        onlooker.greet();
        assertThatThrownBy(() -> surface.apply(new int[] {1, 1, 1}))
            .hasMessageContaining("has restarted");
        surface.connect();
        assertThat(surface.apply(new int[] {1, 1, 1}).count()).isEqualTo(1);
      }
    }
  }

  @Test
  void aRetainedAcknowledgementOrOldDescriptionIsNotBelieved() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder, NO_DELAY)) {
      SurfaceSettings settings = SurfaceBench.settings("timeout_ms = 300\n" + broker.toml());
      retain(
          settings,
          "ack",
          Json.parse(
              "{\"controller\":\"a\",\"seq\":1,\"result\":\"ok\",\"boot\":\"old\",\"count\":0,\"crc32\":\"00000000\",\"holder\":\"\"}"));
      retain(settings, "description", Json.object().put("boot", "old"));
      try (SurfaceSession session = new SurfaceSession(settings, "a", message -> {})) {
        assertThatThrownBy(session::greet).isInstanceOf(DeviceException.class);
        assertThat(session.description("new")).isEmpty();
      }
    }
  }

  @Test
  void theTlsSocketHasNoDelayToo() throws IOException {
    for (String scheme : new String[] {"tcp", "ssl"}) {
      try (Socket socket =
          BrokerSockets.create(SurfaceBench.settings("broker = '" + scheme + "://127.0.0.1'"))) {
        assertThat(socket.getTcpNoDelay()).isTrue();
      }
    }
  }

  @Test
  void theStallOfADefaultBrokerIsDetectedWithoutLatching() throws IOException {
    try (Mosquitto broker = Mosquitto.start(folder);
        SurfaceEmulator emulator =
            SurfaceEmulator.attach(
                SurfaceBench.settings(broker.toml()),
                new Hardware(SurfaceBench.SIM, SIZE, 2, TimeScale.INSTANT, FaultSchedule.NONE));
        MqttSurface surface = surface(PATIENT + broker.toml())) {
      surface.connect();
      assertThat(surface.measureRoundTrip().orElseThrow().stallAdvice())
          .get()
          .asString()
          .contains("set_tcp_nodelay true");
      assertThat(surface.latched().count()).isZero();
    }
  }

  /** Like esp-mqtt: no TCP_NODELAY, and a receipt of its own for each command at QoS 1. */
  @Test
  @Tag("slow")
  void firmwareWithoutNoDelayStallsUnlessItSubscribesAtQos0() throws IOException {
    for (int qos = 0; qos <= 1; qos++) {
      Path nagling =
          CFirmware.build(
              folder,
              "MOSQ_OPT_TCP_NODELAY, 1",
              "MOSQ_OPT_TCP_NODELAY, 0",
              "text, QOS, retain",
              "text, retain, retain",
              "command_topic, QOS",
              "command_topic, " + qos);
      try (Mosquitto broker = Mosquitto.start(folder, NO_DELAY);
          CFirmware firmware = CFirmware.start(nagling, broker, SHAPE);
          MqttSurface surface = surface(PATIENT + broker.toml())) {
        surface.connect();
        RoundTrip trip = surface.measureRoundTrip().orElseThrow();
        System.out.println("QoS " + qos + ": " + trip);
        assertThat(trip.stallAdvice().isPresent()).isEqualTo(qos == 1);
      }
    }
  }

  @Test
  @Tag("slow")
  void printsRoundTrips() throws IOException {
    Mosquitto.Option[][] brokers = {{NO_DELAY}, {NO_DELAY, TLS, PASSWORD}, {}};
    for (Mosquitto.Option[] options : brokers) {
      try (Mosquitto broker = Mosquitto.start(folder, options);
          CFirmware firmware = CFirmware.start(program, broker, SHAPE);
          MqttSurface surface = surface(PATIENT + broker.toml())) {
        surface.connect();
        printRoundTrip("Mosquitto " + List.of(options), surface, options.length == 0 ? 0 : 200);
      }
    }
    try (SurfaceBench bench = new SurfaceBench(SIZE, 2, PATIENT)) {
      bench.surface.connect();
      printRoundTrip("embedded broker", bench.surface, 200);
    }
  }

  private static void printRoundTrip(String label, MqttSurface surface, int warmUps) {
    for (int i = 0; i < warmUps; i++) {
      surface.measureRoundTrip();
    }
    System.out.println(
        label + ": " + surface.measureRoundTrip().orElseThrow().median().toNanos() / 1000 + " us");
    assertThat(surface.latched().count()).isZero();
  }

  private static void retain(SurfaceSettings settings, String leaf, JsonNode body) {
    Message message = Message.of("mislab/ms1/" + leaf, body);
    try (BrokerLink link = BrokerLink.open(settings, "test", message)) {
      link.deliver(message.retain());
    }
  }

  private static MqttSurface surface(String toml) {
    return new MqttSurface(SurfaceBench.settings(toml), SIZE, 2);
  }

  private static DeviceException failureToConnect(String toml) {
    return catchThrowableOfType(DeviceException.class, surface(toml)::connect);
  }
}
