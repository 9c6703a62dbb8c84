package dev.mislab.device.link;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import org.slf4j.LoggerFactory;

/** A serial bridge or a networked controller. */
final class TcpTransport implements Transport {
  private final Socket socket = new Socket();

  private TcpTransport() {}

  static Transport open(URI address, Duration timeout) throws IOException {
    TcpTransport transport = new TcpTransport();
    try {
      transport.socket.setTcpNoDelay(true);
      transport.socket.connect(
          new InetSocketAddress(address.getHost(), address.getPort()), (int) timeout.toMillis());
      return transport;
    } catch (IOException e) {
      transport.close();
      throw e instanceof UnknownHostException ? new IOException("unknown host", e) : e;
    }
  }

  @Override
  public int read(byte[] buffer) throws IOException {
    return socket.getInputStream().read(buffer);
  }

  @Override
  public void write(byte[] bytes) throws IOException {
    socket.getOutputStream().write(bytes);
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      LoggerFactory.getLogger(TcpTransport.class).debug("closing a device's socket failed", e);
    }
  }
}
