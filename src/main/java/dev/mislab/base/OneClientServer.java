package dev.mislab.base;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The TCP port of a simulated device. A new connection replaces the old one. */
public class OneClientServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(OneClientServer.class);

  /** Talks to one client, on a thread of its own. The socket is closed when it returns. */
  @FunctionalInterface
  public interface Conversation {
    void hold(Socket client) throws IOException;
  }

  private final String device;
  private final ServerSocket server;
  private volatile @Nullable Socket newest;

  public OneClientServer(String device, InetSocketAddress address) {
    this.device = device;
    try {
      server = new ServerSocket(address.getPort(), 8, address.getAddress());
    } catch (IOException e) {
      throw new InputException(
          Text.format(
              "the simulated %s cannot listen on %s:%d (%s). Choose another address or port.",
              device, address.getHostString(), address.getPort(), e.getMessage()),
          e);
    }
  }

  /** The address as a campaign file takes it. */
  public final String address() {
    return Addresses.forClient("tcp", server.getInetAddress(), server.getLocalPort());
  }

  public final void serve(Conversation conversation) {
    Daemons.thread(device + "-emulator-accept", () -> accept(conversation)).start();
  }

  /** Whether no later client has come, even if this one has left. */
  public boolean isNewest(Socket client) {
    return client.equals(newest);
  }

  @Override
  public void close() {
    Quietly.close(server);
    Quietly.close(newest);
  }

  private void accept(Conversation conversation) {
    try {
      while (true) {
        Socket client = server.accept();
        Quietly.close(newest);
        newest = client;
        Daemons.thread(device + "-emulator", () -> converse(client, conversation)).start();
      }
    } catch (IOException e) {
      LOG.debug("the simulated {} stops listening: {}", device, e.getMessage());
      Quietly.close(newest);
    }
  }

  private void converse(Socket client, Conversation conversation) {
    try (client) {
      client.setTcpNoDelay(true);
      conversation.hold(client);
    } catch (IOException e) {
      LOG.debug("the simulated {} has lost its client: {}", device, e.getMessage());
    }
  }
}
