package dev.mislab.device.link;

import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lines of text to and from a stage controller. A thread of its own does the reading, so that a
 * wait ends at once on a line, a dead port or an interrupt.
 */
public final class LineLink implements AutoCloseable {
  /** Stands for a byte that is not printable ASCII. */
  public static final char UNREADABLE = '\uFFFD';

  private static final Logger LOG = LoggerFactory.getLogger(LineLink.class);
  private static final int MAX_UNREAD_LINES = 20_000;

  private final Transport transport;
  private final StageSettings settings;

  /** An empty entry marks the end of the link. */
  private final BlockingQueue<Optional<String>> lines = new LinkedBlockingQueue<>();

  private volatile String ending = "the port closed";
  private volatile boolean closed;
  private volatile boolean heardAnything;

  private LineLink(Transport transport, StageSettings settings) {
    this.transport = transport;
    this.settings = settings;
  }

  static LineLink open(StageSettings settings) {
    Transport transport = Ports.open("stage", settings.port(), settings.baud(), settings.timeout());
    LineLink link = new LineLink(transport, settings);
    Daemons.thread("stage-link", link::readUntilClosed).start();
    return link;
  }

  /** Sends the text as it is, with no line ending added. */
  public void send(String text) {
    LOG.trace("> {}", text.strip());
    try {
      transport.write(text.getBytes(StandardCharsets.US_ASCII));
    } catch (IOException e) {
      throw lost(String.valueOf(e.getMessage()), e);
    }
  }

  /** The next line, or empty if none has come by the deadline. */
  public Optional<String> nextLine(Deadline deadline) {
    Optional<String> line;
    try {
      line = lines.poll(deadline.remainingNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      throw new StoppedException(e);
    }
    if (line == null) {
      return Optional.empty();
    }
    if (line.isEmpty()) {
      lines.add(line);
      throw lost(ending, null);
    }
    LOG.trace("< {}", line.get());
    return line;
  }

  /** The failure for a controller that has stopped answering on a port that still seems open. */
  public DeviceException silent() {
    return lost(Text.format("no answer within %d ms", settings.timeout().toMillis()), null);
  }

  /** The failure for a port on which the expected controller was not found. */
  public DeviceException unrecognised(String expected) {
    String suspects =
        settings.tcpAddress().isPresent()
            ? "[stage] driver and port, and the bridge's baud rate"
            : "[stage] driver, port and baud (now " + settings.baud() + ")";
    return heardAnything
        ? new DeviceException(
            Recovery.NONE,
            Text.format(
                "the device on %s answers, but not as %s. Check %s.",
                settings.port(), expected, suspects))
        : new DeviceException(
            Recovery.RECONNECT,
            Text.format(
                "nothing answers on %s. Check the controller's power, and %s.",
                settings.port(), suspects));
  }

  /** The failure for a line that was damaged on its way. */
  public static DeviceException garbled(String line) {
    return new DeviceException(
        Recovery.RETRY,
        Text.format(
            "the stage sent the garbled line %s. If it recurs, keep the cable away from the motor leads.",
            Text.quote(line)));
  }

  @Override
  public void close() {
    closed = true;
    transport.close();
  }

  private DeviceException lost(String reason, @Nullable Throwable cause) {
    return new DeviceException(
        Recovery.RECONNECT,
        Text.format(
            "lost the stage controller on %s (%s). Check its cable and power.",
            settings.port(), reason),
        cause);
  }

  private void readUntilClosed() {
    LineSplitter splitter = new LineSplitter(line -> lines.add(Optional.of(line)));
    byte[] buffer = new byte[4096];
    try {
      for (int count = 0; count >= 0 && !closed; count = transport.read(buffer)) {
        if (count > 0) {
          heardAnything = true;
          splitter.accept(buffer, count);
        }
        if (lines.size() > MAX_UNREAD_LINES) {
          throw new IOException("it floods the link with lines that nobody asked for");
        }
      }
    } catch (IOException e) {
      ending = String.valueOf(e.getMessage());
    } finally {
      lines.add(Optional.empty());
    }
  }
}
