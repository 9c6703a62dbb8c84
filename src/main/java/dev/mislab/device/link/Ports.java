package dev.mislab.device.link;

import dev.mislab.base.Addresses;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.model.settings.SettingsTable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import org.slf4j.LoggerFactory;

/** The key {@code port}: a serial port, {@code tcp://host:port} or {@code sim}. */
public final class Ports {
  public static final String SIMULATED = "sim";

  private Ports() {}

  public static String read(SettingsTable section) {
    String port = section.text("port", SIMULATED).strip();
    boolean usable =
        isTcp(port) ? Addresses.isTcp(port) : !port.isEmpty() && !port.matches("[^/]*:\\d+");
    if (!usable || !Text.printable(port).equals(port)) {
      throw section.problem(
          "port",
          "must be \"sim\", a serial port such as \"/dev/ttyUSB0\" or \"COM3\", or"
              + " \"tcp://host:port\"");
    }
    return Text.lower(port).equals(SIMULATED) ? SIMULATED : port;
  }

  public static boolean isTcp(String port) {
    return port.contains("://");
  }

  /**
   * Opens a port, or fails with a {@link dev.mislab.device.DeviceException}.
   *
   * @param device the name of its section in a campaign file, for messages
   */
  public static Transport open(String device, String port, int baud, Duration timeout) {
    if (port.equals(SIMULATED)) {
      throw new IllegalArgumentException("a driver needs the address of the emulated " + device);
    }
    if (!isTcp(port)) {
      return SerialTransport.open(device, port, baud, timeout);
    }
    try {
      return TcpTransport.open(URI.create(port), timeout);
    } catch (IOException e) {
      throw new DeviceException(
          Recovery.RECONNECT,
          Text.format(
              "cannot reach the %s at %s (%s). Switch the controller or its bridge on, and check"
                  + " [%1$s] port.",
              device, port, e.getMessage()),
          e);
    }
  }

  /** A serial bridge or a networked controller. */
  private static final class TcpTransport implements Transport {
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
}
