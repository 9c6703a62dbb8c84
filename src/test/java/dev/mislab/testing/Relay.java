package dev.mislab.testing;

import dev.mislab.base.Daemons;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Passes TCP on loopback to a server, and breaks the link when a test says so. */
public final class Relay implements AutoCloseable {
  /** How a link can fail. */
  public enum Outage {
    /** Every connection is closed, and so is each new one. */
    CUT,
    /** Every connection stays open, and its bytes are held until the link is mended. */
    HUNG,
    /** Open connections are silent for good, as when a router forgets them. New ones work. */
    FORGOTTEN
  }

  private final ServerSocket server = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final Set<Socket> forgotten = ConcurrentHashMap.newKeySet();
  private final URI target;
  private Outage outage;

  public Relay(String address) throws IOException {
    target = URI.create(address);
    Daemons.thread("relay", this::accept).start();
  }

  /** The server's address, with the relay's port in it. */
  public String address() {
    return target.toString().replace(":" + target.getPort(), ":" + server.getLocalPort());
  }

  public synchronized void fail(Outage kind) {
    outage = kind;
    if (kind == Outage.CUT) {
      sockets.forEach(this::drop);
    } else if (kind == Outage.FORGOTTEN) {
      forgotten.addAll(sockets);
    }
    notifyAll();
  }

  public synchronized void mend() {
    outage = null;
    notifyAll();
  }

  @Override
  public void close() throws IOException {
    server.close();
    fail(Outage.CUT);
  }

  private void accept() {
    while (!server.isClosed()) {
      try {
        Socket client = server.accept();
        Daemons.thread("relay", () -> join(client)).start();
      } catch (IOException closed) {
        return;
      }
    }
  }

  private void join(Socket client) {
    sockets.add(client);
    try {
      awaitPassage();
      Socket device = new Socket(InetAddress.getLoopbackAddress(), target.getPort());
      sockets.add(device);
      Daemons.thread("relay", () -> pass(device, client)).start();
      pass(client, device);
    } catch (IOException | InterruptedException cut) {
      drop(client);
    }
  }

  private void pass(Socket from, Socket to) {
    byte[] buffer = new byte[1 << 16];
    try {
      to.setTcpNoDelay(true);
      for (int count = 0; count >= 0; count = from.getInputStream().read(buffer)) {
        awaitPassage();
        if (!forgotten.contains(from)) {
          to.getOutputStream().write(buffer, 0, count);
        }
      }
      awaitPassage();
    } catch (IOException | InterruptedException cut) {
      // Either end may hang up at any time.
    }
    drop(from);
    drop(to);
  }

  private synchronized void awaitPassage() throws IOException, InterruptedException {
    while (outage == Outage.HUNG) {
      wait();
    }
    if (outage == Outage.CUT) {
      throw new IOException("the link is cut");
    }
  }

  private void drop(Socket socket) {
    sockets.remove(socket);
    try {
      socket.close();
    } catch (IOException closed) {
      // It is of no more use either way.
    }
  }
}
