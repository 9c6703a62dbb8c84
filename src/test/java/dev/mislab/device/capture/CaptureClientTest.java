package dev.mislab.device.capture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import dev.mislab.base.StoppedException;
import dev.mislab.device.DeviceException;
import dev.mislab.model.settings.SettingsTable;
import dev.mislab.testing.Programs;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The client against a service that answers from a script, one connection a request. */
class CaptureClientTest {
  private static final String BLOCK =
      "{\"request_id\":\"a\",\"boot_id\":\"3f2c9a1e\",\"stream_id\":\"1\",\"first_sample\":48210000,"
          + "\"samples\":1,\"channels\":8,\"overflow\":false}";
  private static final String SAMPLE = "\0".repeat(64);

  private final ServerSocket server = new ServerSocket(0, 5, InetAddress.getLoopbackAddress());
  private final String description =
      Files.readString(Path.of("firmware-protocol/examples/capture-description.json"));

  CaptureClientTest() throws IOException {}

  @AfterEach
  void closeServer() throws IOException {
    server.close();
  }

  @Test
  void takesABlockFromAServiceThatClosesEachConnection() {
    try (CaptureClient client = client("", () -> block(BLOCK, SAMPLE))) {
      assertThat(client.connect().identity()).containsEntry("name", "bench-a receiver");
      assertThat(client.capture("a", 1).firstSampleIndex()).isEqualTo(48210000);
    }
  }

  static Stream<Arguments> badReplies() {
    String good = block(BLOCK, SAMPLE);
    return Stream.of(
        Arguments.of(good.substring(0, good.length() - 5), "closed before the reply was whole"),
        Arguments.of(block(BLOCK, SAMPLE + "\0"), "wrong size"),
        Arguments.of(block(BLOCK.replace("\"a\"", "\"b\""), SAMPLE), "request b instead of a"),
        Arguments.of(block(BLOCK.replace("48210000", "48209999"), SAMPLE), "stale"),
        Arguments.of(block(BLOCK.replace("false", "0"), SAMPLE), "overflow must be true or false"),
        Arguments.of(block("{", SAMPLE), "not JSON"),
        Arguments.of(reply(200, "", SAMPLE), "Mislab-Block header is missing"),
        Arguments.of(good.replace("Length: 64", "Length: 99999999999"), "more than was asked for"),
        Arguments.of(good.replace("Content-Length", "X"), "no Content-Length"),
        Arguments.of(reply(200, "X: " + "x".repeat(9000) + "\r\n", ""), "headers are longer"),
        Arguments.of("Grbl 1.1h\r\n", "not HTTP"),
        Arguments.of(reply(404, "", "<html>"), "404: no reason given"),
        Arguments.of(reply(503, "", "{\"message\":\"cold\\u001b\"}"), "503: cold?"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("badReplies")
  void refusesABadReply(String reply, String message) {
    try (CaptureClient client = client("", () -> reply)) {
      client.connect();

      assertThatThrownBy(() -> client.capture("a", 1))
          .isInstanceOf(DeviceException.class)
          .hasMessageContaining(message);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "rx = 4, 'has 8 channels, and the campaign needs 4'",
    "sample_rate_hz = 2e6, radio.sample_rate_hz"
  })
  void refusesAServiceThatDoesNotFitTheCampaign(String setting, String message) {
    try (CaptureClient client = client(setting, () -> "")) {
      assertThatThrownBy(client::connect).hasMessageContaining(message);
    }
  }

  @Test
  void warnsOfAnotherCarrier() {
    try (CaptureClient client = client("carrier_hz = 2.4e9", () -> "")) {
      assertThat(client.connect().warnings()).singleElement().asString().contains("carrier_hz");
    }
  }

  @Test
  void anInterruptEndsAWaitingCapture() {
    Thread waiting = Thread.currentThread();
    Supplier<String> interruptInstead =
        () -> {
          waiting.interrupt();
          return null;
        };
    try (CaptureClient client = client("timeout_ms = 3600000", interruptInstead)) {
      client.connect();

      assertThatThrownBy(() -> client.capture("a", 1)).isInstanceOf(StoppedException.class);
      assertThat(Thread.interrupted()).isFalse();
    }
  }

  @Test
  void saysHowToStartAnAbsentService() throws IOException {
    try (CaptureClient client = new CaptureClient(settings("", Programs.freePort()))) {
      assertThatThrownBy(client::connect).hasMessageContaining("mislab capture-service");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "service = \"http://lab:sesame@127.0.0.1:80\", token_file",
    "service = \"127.0.0.1:8750\", an address such as",
    "reference_channel = 10, reference_channel",
    "timeout_ms = 0, at least 1",
    "tx = 64;frames = 4000, use fewer frames"
  })
  void refusesBadSettings(String toml, String message) {
    assertThatThrownBy(() -> RadioSettings.read(SettingsTable.parse(toml.replace(';', '\n'))))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(message)
        .hasMessageNotContaining("sesame");
  }

  private static String block(String header, String body) {
    return reply(200, "mislab-block: " + header + "\r\n", body);
  }

  private static String reply(int status, String headers, String body) {
    return "HTTP/1.0 %s X\r\n%sContent-Length: %s\r\n\r\n%s"
        .formatted(status, headers, body.length(), body);
  }

  private static RadioSettings settings(String toml, int port) {
    return RadioSettings.read(SettingsTable.parse(toml)).withService("http://127.0.0.1:" + port);
  }

  private CaptureClient client(String toml, Supplier<String> captureReply) {
    Thread service =
        new Thread(
            () -> {
              answer("\r\n\r\n", () -> reply(200, "", description));
              answer("}", captureReply);
            });
    service.setDaemon(true);
    service.start();
    return new CaptureClient(settings(toml, server.getLocalPort()));
  }

  /** Answers one request, or with a null reply waits for the client to hang up. */
  private void answer(String requestEnd, Supplier<String> reply) {
    try (Socket socket = server.accept()) {
      InputStream in = socket.getInputStream();
      StringBuilder request = new StringBuilder();
      for (int next = 0; next >= 0 && !request.toString().endsWith(requestEnd); ) {
        next = in.read();
        request.append((char) next);
      }
      String text = reply.get();
      if (text == null) {
        in.readAllBytes();
      } else {
        socket.getOutputStream().write(text.getBytes(StandardCharsets.ISO_8859_1));
      }
    } catch (IOException closed) {
      // The test has ended without a second request.
    }
  }
}
