package dev.mislab.device.captureservice;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ZmqSourceTest {
  /** Under JeroMQ's own limit for a handshake, which is 30 s. */
  private static final int PATIENCE_MS = 25_000;

  @Test
  void aHandshakeThatStallsIsBegunAgain() throws IOException {
    StreamSettings settings =
        new StreamSettings("radio", 1, 1e6, Optional.empty(), Duration.ofSeconds(1));
    try (ServerSocket sink = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        ZmqSource source =
            ZmqSource.subscribe("tcp://127.0.0.1:" + sink.getLocalPort(), settings)) {
      sink.setSoTimeout(PATIENCE_MS);
      try (Socket stalled = sink.accept();
          Socket next = sink.accept()) {
        assertThat(next.getPort()).isNotEqualTo(stalled.getPort());
      }
    }
  }
}
