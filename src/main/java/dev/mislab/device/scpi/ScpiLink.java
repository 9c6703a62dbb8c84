package dev.mislab.device.scpi;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.mislab.base.Deadline;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Commands and their replies. A reply does not say which query it answers, so any failure or
 * interrupt closes the socket: a late reply is then never taken for the next one.
 */
final class ScpiLink implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(ScpiLink.class);
  private static final int LONGEST_REPLY = 1 << 24;
  private static final int INTERRUPT_CHECK_MS = 50;
  private static final Duration PROBE_WAIT = Duration.ofSeconds(1);

  /** A line, or the contents of a counted block, with one character for each byte. */
  record Reply(String text, boolean block) {}

  private final Socket socket = new Socket();
  private final AnalyserSettings settings;
  private final byte[] buffer = new byte[1 << 14];
  private int next;
  private int end;
  private String identity = "";

  /** A link that is not yet open. */
  ScpiLink(AnalyserSettings settings) {
    this.settings = settings;
  }

  /**
   * Connects, and returns the reply to {@code *IDN?}, which a sweep may hold up by {@code extra}.
   */
  String open(Duration extra) {
    URI address = URI.create(settings.address());
    try {
      socket.setTcpNoDelay(true);
      socket.setSoTimeout(INTERRUPT_CHECK_MS);
      socket.connect(
          new InetSocketAddress(address.getHost(), address.getPort()),
          (int) settings.timeout().toMillis());
    } catch (IOException e) {
      throw lost(
          "cannot be reached (%s). Switch it and its socket server on, and check [analyser] address",
          e instanceof UnknownHostException ? "unknown host" : String.valueOf(e.getMessage()));
    }
    send("*IDN?");
    // What an earlier connection left unread may come first. Only an identity has this form.
    Deadline deadline = Deadline.after(settings.timeout().plus(extra));
    while (!identity.matches("[A-Za-z][ -~&&[^,]]*,[ -~&&[^,]]*,[ -~]*")) {
      if (!identity.isEmpty() && !arrives(deadline)) {
        throw lost(
            "answered *IDN? with %s, which names no instrument. Check [analyser] address and its port",
            Text.quote(identity));
      }
      identity = reply("*IDN?", deadline).text().strip();
    }
    return identity;
  }

  void send(String command) {
    LOG.trace("> {}", command);
    try {
      socket.getOutputStream().write((command + "\n").getBytes(ISO_8859_1));
    } catch (IOException e) {
      throw broken(String.valueOf(e.getMessage()));
    }
  }

  String ask(String query) {
    return ask(query, Duration.ZERO).text().strip();
  }

  /** Asks, and waits {@code extra} longer than the time-out. */
  Reply ask(String query, Duration extra) {
    if (next < end) {
      throw lost("sent a reply that nobody asked for. Close any other program that controls it");
    }
    send(query);
    return reply(query, Deadline.after(settings.timeout().plus(extra)));
  }

  /** The answer, if the instrument knows this query. It says nothing to one that it does not. */
  Optional<String> probe(String query) {
    send(query);
    Duration wait = settings.timeout().compareTo(PROBE_WAIT) < 0 ? settings.timeout() : PROBE_WAIT;
    boolean silent = !arrives(Deadline.after(wait));
    if (silent) {
      // Replies keep their order, so a slow answer still comes before this one.
      send("*IDN?");
    }
    Deadline deadline = Deadline.after(settings.timeout());
    String answer = reply(query, deadline).text().strip();
    if (silent && !answer.equals(identity)) {
      reply("*IDN?", deadline);
    }
    return Optional.of(answer).filter(text -> !text.equals(identity) && !text.equals("ERROR"));
  }

  DeviceException garbled(String query, String reply) {
    return lost(
        "answered %s with %s, which makes no sense. Close any other program that controls it",
        query, Text.quote(reply));
  }

  /** A failure whose message goes on from the analyser's name. */
  DeviceException failure(Recovery recovery, String template, Object... values) {
    return new DeviceException(
        recovery, "the analyser at " + settings.address() + " " + Text.format(template, values));
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      LOG.debug("closing the analyser's socket failed", e);
    }
  }

  private Reply reply(String query, Deadline deadline) {
    try {
      StringBuilder text = new StringBuilder();
      for (char c; (c = take(deadline)) != '\n'; ) {
        if (text.length() == 1 && text.charAt(0) == '#' && c >= '1' && c <= '9') {
          return block(query, take(c - '0', deadline), deadline);
        }
        if (text.append(c).length() > LONGEST_REPLY) {
          throw garbled(query, text.toString());
        }
      }
      return new Reply(text.toString(), false);
    } catch (SocketTimeoutException e) {
      throw lost(
          "gave no whole answer to %s in time. Check [analyser] address and the instrument's"
              + " screen; if it is only slow, raise [analyser] timeout_ms",
          query);
    }
  }

  /** A block's bytes may be line feeds, so they are counted. */
  private Reply block(String query, String count, Deadline deadline) throws SocketTimeoutException {
    if (!count.matches("\\d+") || Integer.parseInt(count) > LONGEST_REPLY) {
      throw garbled(query, "#" + count.length() + count);
    }
    String bytes = take(Integer.parseInt(count), deadline);
    char after = take(deadline);
    if ((after == '\r' ? take(deadline) : after) != '\n') {
      throw garbled(query, "a block longer than its count");
    }
    return new Reply(bytes, true);
  }

  private String take(int count, Deadline deadline) throws SocketTimeoutException {
    char[] bytes = new char[count];
    for (int i = 0; i < count; i++) {
      bytes[i] = take(deadline);
    }
    return new String(bytes);
  }

  private char take(Deadline deadline) throws SocketTimeoutException {
    if (!arrives(deadline)) {
      throw new SocketTimeoutException();
    }
    return (char) (buffer[next++] & 0xff);
  }

  private boolean arrives(Deadline deadline) {
    while (next == end && !deadline.passed()) {
      if (Thread.interrupted()) {
        close();
        throw new StoppedException();
      }
      try {
        end = socket.getInputStream().read(buffer);
        next = 0;
      } catch (SocketTimeoutException e) {
        continue;
      } catch (IOException e) {
        throw broken(String.valueOf(e.getMessage()));
      }
      if (end < 0) {
        throw broken("it closed the connection");
      }
    }
    return next < end;
  }

  private DeviceException broken(String reason) {
    return lost(
        "is lost (%s). Check its cable and power, and that no other program connects to it",
        reason);
  }

  private DeviceException lost(String template, Object... values) {
    close();
    return failure(Recovery.RECONNECT, template, values);
  }
}
