package dev.mislab.device.link;

import static dev.mislab.device.DeviceException.fatal;
import static dev.mislab.device.DeviceException.reconnect;
import static dev.mislab.device.DeviceException.retry;

import dev.mislab.base.Deadline;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Optional;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Lines of text to and from a stage controller. */
public final class LineLink implements AutoCloseable {
  /** Stands for a byte that is not printable ASCII. */
  public static final char UNREADABLE = '\uFFFD';

  private static final Logger LOG = LoggerFactory.getLogger(LineLink.class);

  public final StageSettings settings;
  private final boolean answeredBefore;
  private final Queue<String> lines = new ArrayDeque<>();
  private ByteLink bytes;
  private Splitter splitter;
  private Deadline started;
  private boolean heardAnything;

  /** Whether the link has failed, and no line has come since. */
  private boolean lost;

  /** {@code answeredBefore} says whether a controller has been found on this port. */
  LineLink(StageSettings settings, boolean answeredBefore) {
    this.settings = settings;
    this.answeredBefore = answeredBefore;
    open();
  }

  /**
   * Opens the port afresh. That resets many boards, so a serial port that is still open is left
   * alone for as long as its controller may be starting.
   */
  void reopenIfLost() {
    if (lost && (settings.tcpAddress().isPresent() || bytes.hasEnded() || started.passed())) {
      close();
      open();
    }
  }

  boolean isLost() {
    return lost;
  }

  /** Sends the text as it is, with no line ending added. */
  public void send(String text) {
    LOG.trace("> {}", text.strip());
    try {
      bytes.send(text);
    } catch (IOException e) {
      throw lost(e.getMessage()).because(e);
    }
  }

  /** The next line, or empty if none has come by the deadline. */
  public Optional<String> nextLine(Deadline deadline) {
    StoppedException.throwIfInterrupted();
    try {
      for (boolean late = false; lines.isEmpty(); late = deadline.passed()) {
        if (late) {
          return Optional.empty();
        }
        String received = bytes.receive(deadline);
        heardAnything |= !received.isEmpty();
        splitter.accept(received);
      }
    } catch (IOException e) {
      throw lost(e.getMessage()).because(e);
    }
    lost = false;
    LOG.trace("< {}", lines.peek());
    return Optional.of(lines.remove());
  }

  public static DeviceException garbled(String line) {
    return retry(
        "the stage sent the garbled line %s. If it recurs, keep the cable away from the motor leads.",
        Text.quote(line));
  }

  /** The failure for a controller that has stopped answering on a port that still seems open. */
  public DeviceException silent() {
    return lost(Text.format("no answer within %d ms", settings.timeout().toMillis()));
  }

  /** The failure for a port on which the expected controller was not found. */
  public DeviceException unrecognised(String expected) {
    String suspects =
        settings.tcpAddress().isPresent()
            ? "[stage] driver and port, and the bridge's baud rate"
            : "[stage] driver, port and baud (now " + settings.baud() + ")";
    return heardAnything
        ? notFound(
            "the device on %s answers, but not as %s. Check %s.",
            settings.port(), expected, suspects)
        : reconnect(
            "nothing answers on %s. Check the controller's power, and %s.",
            settings.port(), suspects);
  }

  /** A controller that has answered before may only be starting, so it is worth another attempt. */
  public DeviceException notFound(String template, Object... values) {
    return answeredBefore ? reconnect(template, values) : fatal(template, values);
  }

  @Override
  public void close() {
    lost = true;
    bytes.close();
  }

  private void open() {
    bytes = DevicePorts.open("stage", settings.port(), settings.baud(), settings.timeout());
    started = Deadline.after(settings.bootTimeout());
    splitter = new Splitter(lines::add);
    lines.clear();
  }

  private DeviceException lost(@Nullable String reason) {
    lost = true;
    return reconnect(
        "lost the stage controller on %s (%s). Check its cable and power.",
        settings.port(), reason);
  }

  /** Cuts bytes into lines of printable ASCII. Blank lines are dropped. */
  static final class Splitter {
    static final int MAX_LENGTH = 1024;

    private final StringBuilder line = new StringBuilder();
    private final Consumer<String> lines;

    Splitter(Consumer<String> lines) {
      this.lines = lines;
    }

    void accept(String bytes) {
      for (int i = 0; i < bytes.length(); i++) {
        char next = bytes.charAt(i);
        if (next == '\r' || next == '\n') {
          finishLine();
        } else if (line.length() < MAX_LENGTH - 1) {
          line.append(next >= ' ' && next <= '~' ? next : UNREADABLE);
        } else {
          // Both halves of an overlong line are marked, so that neither passes for a reply.
          line.append(UNREADABLE);
          finishLine();
          line.append(UNREADABLE);
        }
      }
    }

    private void finishLine() {
      String text = line.toString().strip();
      line.setLength(0);
      if (!text.isEmpty()) {
        lines.accept(text);
      }
    }
  }
}
