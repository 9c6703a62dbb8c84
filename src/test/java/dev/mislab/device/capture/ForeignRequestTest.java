package dev.mislab.device.capture;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.Headers;
import dev.mislab.base.Secret;
import dev.mislab.base.WebServer;
import dev.mislab.device.captureservice.StreamSettings;
import dev.mislab.device.captureservice.ZmqSource;
import dev.mislab.testing.Programs;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** A capture service with no token answers programs, and no web page. */
class ForeignRequestTest {
  private static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  @Test
  void ourServiceRefusesThemUnlessTheyHaveItsToken() throws IOException {
    StreamSettings settings = new StreamSettings("test", 2, 1e3, Optional.empty(), Duration.ZERO);
    try (ZmqSource source =
            ZmqSource.subscribe("tcp://127.0.0.1:" + Programs.freePort(), settings);
        CaptureServer open = new CaptureServer(source, Optional.empty(), LOOPBACK);
        CaptureServer locked = new CaptureServer(source, Optional.of(new Secret("t")), LOOPBACK)) {
      assertGuarded(open.address());
      assertThat(status(locked.address(), "Host: sdr.example\r\nAuthorization: Bearer t"))
          .isEqualTo(200);
    }
  }

  @Test
  void soDoesTheExampleService() throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(
            Programs.require("python3"), "firmware-protocol/capture_service.py", "0");
    builder.environment().remove(RadioSettings.TOKEN_VARIABLE);
    Process service = builder.redirectError(ProcessBuilder.Redirect.DISCARD).start();
    try {
      assertGuarded(service.inputReader(UTF_8).readLine());
    } finally {
      service.destroyForcibly();
    }
  }

  @Test
  void aServiceOnTheNetworkTakesAnyNameButNoPage() {
    InetSocketAddress everywhere = new InetSocketAddress(7002);
    Headers headers = new Headers();
    headers.set("Host", "rig:7002");
    assertThat(WebServer.isAllowed(headers, everywhere)).isTrue();
    headers.set("Origin", "http://rig:7002");
    assertThat(WebServer.isAllowed(headers, everywhere)).isFalse();
  }

  private static void assertGuarded(String service) throws IOException {
    for (String host :
        new String[] {"127.0.0.1:9", "LocalHost", "[::1]:9", "[0:0:0:0:0:0:0:1]:9"}) {
      assertThat(status(service, "Host: " + host)).as(host).isEqualTo(200);
    }
    for (String foreign :
        new String[] {
          "Host: site.example",
          "Host: 127.0.0.1.site.example:80",
          "Host: site.example\r\nOrigin: http://site.example",
          "Host: 127.0.0.1\r\nOrigin: http://site.example",
          "Host: 127.0.0.1\r\nOrigin: null"
        }) {
      assertThat(status(service, foreign)).as(foreign).isEqualTo(403);
      assertThat(status(service, "POST /v1/capture", foreign)).as(foreign).isEqualTo(403);
    }
  }

  private static int status(String service, String headers) throws IOException {
    return status(service, "GET /v1/description", headers);
  }

  private static int status(String service, String request, String headers) throws IOException {
    try (Socket socket = new Socket(LOOPBACK.getAddress(), URI.create(service).getPort())) {
      socket.setSoTimeout(30_000);
      String text = request + " HTTP/1.1\r\n" + headers + "\r\nContent-Length: 0\r\n\r\n";
      socket.getOutputStream().write(text.getBytes(UTF_8));
      String line =
          new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine();
      return Integer.parseInt(line.substring(9, 12));
    }
  }
}
