package dev.mislab.device.link;

import static dev.mislab.device.DeviceException.reconnect;

import dev.mislab.base.Addresses;
import dev.mislab.base.Text;
import dev.mislab.model.settings.SettingsTable;
import java.io.IOException;
import java.time.Duration;

/** The key {@code port}: a serial port, {@code tcp://host:port} or {@code sim}. */
public final class DevicePorts {
  public static final String SIMULATED = "sim";

  private DevicePorts() {}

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
  public static ByteLink open(String device, String port, int baud, Duration timeout) {
    if (port.equals(SIMULATED)) {
      throw new IllegalArgumentException("a driver needs the address of the emulated " + device);
    }
    if (!isTcp(port)) {
      return new ByteLink(SerialTransport.open(device, port, baud, timeout));
    }
    try {
      return ByteLink.connect(port, timeout);
    } catch (IOException e) {
      throw reconnect(
              "cannot reach the %s at %s (%s). Switch the controller or its bridge on, and check [%1$s] port.",
              device, port, e.getMessage())
          .because(e);
    }
  }
}
