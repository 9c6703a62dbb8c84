package dev.mislab.campaign.sim.stage;

import dev.mislab.base.Addresses;
import dev.mislab.base.Daemons;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A serial cable over TCP. It has one host at a time: a new connection replaces the old one. */
final class Cable implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Cable.class);
  private static final int MAX_UNHANDLED_READS = 64;

  private final ServerSocket server;
  private final Timeline timeline;
  private volatile @Nullable Socket newest;
  private @Nullable Socket host;
  private boolean garbleNext;

  Cable(InetSocketAddress address, Timeline timeline) throws IOException {
    this.timeline = timeline;
    this.server = new ServerSocket(address.getPort(), 8, address.getAddress());
  }

  String address() {
    return Addresses.forClient("tcp", server.getInetAddress(), server.getLocalPort());
  }

  void serve(Controller controller) {
    Daemons.thread("stage-emulator-accept", () -> acceptHosts(controller)).start();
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
      LOG.debug("the stage emulator's host has gone", e);
    }
  }

  void garbleNextLine() {
    garbleNext = true;
  }

  /** Passes nothing either way until the next connection, while this one stays open. */
  void unplug() {
    host = null;
  }

  @Override
  public void close() {
    closeQuietly(server);
    closeQuietly(newest);
  }

  private void acceptHosts(Controller controller) {
    try {
      while (true) {
        Socket socket = server.accept();
        closeQuietly(newest);
        newest = socket;
        Daemons.thread("stage-emulator-read", () -> listen(socket, controller)).start();
      }
    } catch (IOException e) {
      LOG.debug("the stage emulator stops listening: {}", e.getMessage());
      closeQuietly(newest);
    }
  }

  private void listen(Socket socket, Controller controller) {
    timeline.post(() -> plugIn(socket, controller));
    Semaphore room = new Semaphore(MAX_UNHANDLED_READS);
    byte[] buffer = new byte[1024];
    try (socket) {
      socket.setTcpNoDelay(true);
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
    } catch (IOException e) {
      LOG.debug("the stage emulator's host has gone: {}", e.getMessage());
    }
  }

  private void plugIn(Socket socket, Controller controller) {
    if (socket.equals(newest)) {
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

  private static void closeQuietly(@Nullable AutoCloseable socket) {
    try {
      if (socket != null) {
        socket.close();
      }
    } catch (Exception e) {
      LOG.debug("closing a socket of the stage emulator failed", e);
    }
  }
}
