package dev.mislab.device.link;

import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.Quietly;
import dev.mislab.base.StoppedException;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Bytes to and from a device, as one character each. A thread of its own does the reading, so that
 * a wait ends at once on data, a dead port or an interrupt.
 */
public final class ByteLink implements AutoCloseable {

  private static final int MAX_UNREAD_BYTES = 1 << 24;

  /** One thread reads while another writes. */
  interface Transport extends Closeable {
    /** Returns the number of bytes read, which may be 0, or -1 once the other end has gone. */
    int read(byte[] buffer) throws IOException;

    void write(byte[] bytes) throws IOException;
  }

  private record Tcp(Socket socket) implements Transport {
    @Override
    public int read(byte[] buffer) throws IOException {
      return socket.getInputStream().read(buffer);
    }

    @Override
    public void write(byte[] bytes) throws IOException {
      socket.getOutputStream().write(bytes);
    }

    @Override
    public void close() throws IOException {
      socket.close();
    }
  }

  private final Transport transport;
  private final StringBuilder unread = new StringBuilder();
  private @Nullable IOException ending;

  ByteLink(Transport transport) {
    this.transport = transport;
    Daemons.thread("device-link", this::readUntilClosed).start();
  }

  public static ByteLink over(Socket socket) throws IOException {
    socket.setTcpNoDelay(true);
    return new ByteLink(new Tcp(socket));
  }

  public static ByteLink connect(String address, Duration timeout) throws IOException {
    URI uri = URI.create(address);
    Socket socket = new Socket();
    try {
      socket.connect(new InetSocketAddress(uri.getHost(), uri.getPort()), (int) timeout.toMillis());
      return over(socket);
    } catch (IOException e) {
      socket.close();
      throw e instanceof UnknownHostException ? new IOException("unknown host", e) : e;
    }
  }

  public void send(String bytes) throws IOException {
    transport.write(bytes.getBytes(StandardCharsets.ISO_8859_1));
  }

  /** All that has come, as soon as there is anything. It is empty only at the deadline. */
  public synchronized String receive(Deadline deadline) throws IOException {
    StoppedException.throwIfInterrupted();
    try {
      while (unread.isEmpty() && ending == null && !deadline.passed()) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline.remainingNanos());
      }
    } catch (InterruptedException e) {
      throw new StoppedException(e);
    }
    if (unread.isEmpty() && ending != null) {
      throw ending;
    }
    String bytes = unread.toString();
    unread.setLength(0);
    return bytes;
  }

  synchronized boolean hasEnded() {
    return ending != null;
  }

  @Override
  public void close() {
    end(new IOException("the port closed"));
    Quietly.close(transport);
  }

  private void readUntilClosed() {
    byte[] buffer = new byte[1 << 16];
    try {
      for (int count = 0; count >= 0 && !hasEnded(); count = transport.read(buffer)) {
        add(new String(buffer, 0, count, StandardCharsets.ISO_8859_1));
      }
      end(new IOException("the port closed"));
    } catch (IOException e) {
      end(e);
    }
  }

  private synchronized void add(String bytes) throws IOException {
    if (unread.append(bytes).length() > MAX_UNREAD_BYTES) {
      throw new IOException("it floods the link with text that nobody asked for");
    }
    notifyAll();
  }

  private synchronized void end(IOException reason) {
    ending = Objects.requireNonNullElse(ending, reason);
    notifyAll();
  }
}
