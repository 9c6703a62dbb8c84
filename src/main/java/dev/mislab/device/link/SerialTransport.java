package dev.mislab.device.link;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.DeviceException.reconnect;

import com.fazecast.jSerialComm.SerialPort;
import com.fazecast.jSerialComm.SerialPortInvalidPortException;
import com.sun.jna.Function;
import com.sun.jna.Memory;
import com.sun.jna.NativeLibrary;
import dev.mislab.base.ShutdownGuard;
import dev.mislab.device.DeviceException;
import java.io.File;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import org.slf4j.LoggerFactory;

/** A serial port at 8N1, without flow control. */
record SerialTransport(SerialPort port) implements ByteLink.Transport {
  private static final int READ_SLICE_MS = 100;
  private static final boolean WINDOWS = File.separatorChar == '\\';

  static SerialTransport open(String device, String name, int baud, Duration timeout) {
    SerialPort port = find(device, name);
    port.setComPortParameters(baud, 8, SerialPort.ONE_STOP_BIT, SerialPort.NO_PARITY);
    port.setFlowControl(SerialPort.FLOW_CONTROL_DISABLED);
    port.setComPortTimeouts(timeoutMode(WINDOWS), READ_SLICE_MS, (int) timeout.toMillis());
    if (!port.openPort()) {
      throw refusal(device, name, port.getLastErrorCode(), WINDOWS);
    }
    return new SerialTransport(port);
  }

  /**
   * On Windows the library ignores the time-out of a write that is not blocking. Elsewhere a
   * blocking write would wait for the line to drain, with no time-out at all.
   */
  static int timeoutMode(boolean windows) {
    return SerialPort.TIMEOUT_READ_SEMI_BLOCKING
        | (windows ? SerialPort.TIMEOUT_WRITE_BLOCKING : 0);
  }

  private static SerialPort find(String device, String name) {
    try {
      SerialLibrary.load();
      // Given a path that is absent, jSerialComm would open its namesake in /dev.
      if (name.startsWith("/") && !new File(name).exists()) {
        throw absent(device, name);
      }
      return SerialPort.getCommPort(name);
    } catch (SerialPortInvalidPortException e) {
      throw absent(device, name).because(e);
    } catch (LinkageError e) {
      throw fatal(
              "the serial library could not load its native part. It needs a temporary or home"
                  + " folder that is writable and not mounted noexec.")
          .because(e);
    }
  }

  /** Explains the system's error number for a port that would not open. */
  static DeviceException refusal(String device, String name, int errorCode, boolean windows) {
    boolean denied = !windows && (errorCode == 1 || errorCode == 13);
    // The path is known to exist, so 2 is jSerialComm's word for a port that this program holds.
    boolean held = (windows ? List.of(0, 5, 32) : List.of(0, 2, 11, 16, 35)).contains(errorCode);
    if (denied) {
      return fatal(
          "no permission to open the %s's port %s. Join the group that owns it (usually: sudo usermod"
              + " -aG dialout $USER), then log in again.",
          device, name);
    }
    if (held) {
      return reconnect(
          "the %s's port %s is in use. Close the program that holds it, such as a G-code sender, a"
              + " serial monitor or another mislab.",
          device, name);
    }
    return errorCode == 2
        ? absent(device, name)
        : reconnect(
            "the %s's port %s does not open as a serial port (system error %d). Check [%1$s] port"
                + " and baud.",
            device, name, errorCode);
  }

  private static DeviceException absent(String device, String name) {
    List<String> present =
        Arrays.stream(SerialPort.getCommPorts()).map(SerialPort::getSystemPortPath).toList();
    return reconnect(
        "there is no serial port %s. Plug the %s in, or correct [%2$s] port (ports found: %s).",
        name, device, present.isEmpty() ? "none" : String.join(", ", present));
  }

  @Override
  public int read(byte[] buffer) {
    return port.readBytes(buffer, buffer.length);
  }

  @Override
  public void write(byte[] bytes) throws IOException {
    // An unplugged port still claims to be open; only the count tells.
    if (port.writeBytes(bytes, bytes.length) != bytes.length) {
      throw new IOException("the port takes no more bytes");
    }
  }

  @Override
  public void close() {
    port.closePort();
  }

  /** Loads jSerialComm in such a way that a signal still stops a moving stage. */
  private static final class SerialLibrary {
    private static final int SIGHUP = 1;

    /** More than any system's {@code struct sigaction}, which is only copied out and back. */
    private static final int SIGACTION_BYTES = 1024;

    private static boolean loaded;

    private SerialLibrary() {}

    /** Throws a {@link LinkageError} if the library's native part cannot be loaded. */
    static synchronized void load() {
      if (loaded) {
        return;
      }
      Runnable restoreHangUp = File.separatorChar == '/' ? saveHangUpHandler() : () -> {};
      try {
        // The library's shutdown hook closes every port, but first waits for the hooks given to it.
        SerialPort.addShutdownHook(ShutdownGuard.newHook());
      } finally {
        restoreHangUp.run();
      }
      loaded = true;
    }

    /**
     * As it loads, jSerialComm makes the process ignore SIGHUP, and Java cannot handle an ignored
     * signal again. A campaign would outlive its terminal and go on moving the stage.
     *
     * @return what puts the present handler back; under {@code nohup}, that is to ignore the signal
     */
    private static Runnable saveHangUpHandler() {
      try {
        Function sigaction = NativeLibrary.getProcess().getFunction("sigaction");
        Memory handler = new Memory(SIGACTION_BYTES);
        if (sigaction.invokeInt(new Object[] {SIGHUP, null, handler}) == 0) {
          return () -> sigaction.invokeInt(new Object[] {SIGHUP, handler, null});
        }
      } catch (LinkageError e) {
        LoggerFactory.getLogger(SerialLibrary.class).debug("sigaction cannot be called", e);
      }
      LoggerFactory.getLogger(SerialLibrary.class)
          .warn("SIGHUP will be ignored on this system; stop the campaign with Ctrl-C or SIGTERM");
      return () -> {};
    }
  }
}
