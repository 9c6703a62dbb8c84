package dev.mislab.campaign.sim.stage;

import dev.mislab.base.OneClientServer;
import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** A serial cable over TCP. It has one host at a time: a new connection replaces the old one. */
final class Cable {

  private static final int MAX_UNHANDLED_READS = 64;

  private final OneClientServer server;
  private final Timeline timeline;
  private @Nullable Socket host;
  private boolean garbleNext;

  Cable(OneClientServer server, Timeline timeline) {
    this.timeline = timeline;
    this.server = server;
  }

  void sendLine(String line) {
    byte[] bytes = (line + "\r\n").getBytes(StandardCharsets.ISO_8859_1);
    if (garbleNext && !line.isEmpty()) {
      garbleNext = false;
      bytes[line.length() / 2] ^= 0x15;
    }
    try {
      if (host != null) {
        host.getOutputStream().write(bytes);
      }
    } catch (IOException e) {
      LoggerFactory.getLogger(Cable.class).debug("the stage emulator's host has gone", e);
    }
  }

  void garbleNextLine() {
    garbleNext = true;
  }

  /** Passes nothing either way until the next connection, while this one stays open. */
  void unplug() {
    host = null;
  }

  void listen(Socket socket, Controller controller) throws IOException {
    timeline.post(() -> plugIn(socket, controller));
    Semaphore room = new Semaphore(MAX_UNHANDLED_READS);
    byte[] buffer = new byte[1024];
    for (int count; (count = socket.getInputStream().read(buffer)) > 0; ) {
      // Like a real port, it drops what it has no room for.
      if (room.tryAcquire()) {
        String text = new String(buffer, 0, count, StandardCharsets.ISO_8859_1);
        timeline.post(
            () -> {
              room.release();
              deliver(socket, text, controller);
            });
      }
    }
  }

  private void plugIn(Socket socket, Controller controller) {
    if (server.isNewest(socket)) {
      host = socket;
      garbleNext = false;
      controller.opened();
    }
  }

  private void deliver(Socket from, String text, Controller controller) {
    for (int i = 0; i < text.length() && from.equals(host); i++) {
      controller.received(text.charAt(i));
    }
  }

  /** An emulated controller, as its cable sees it. All calls come on the timeline's thread. */
  interface Controller {

    /** A host has opened the port. */
    void opened();

    void received(char next);
  }
}
