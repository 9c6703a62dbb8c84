package dev.mislab.device.scpi;

import dev.mislab.base.Deadline;
import dev.mislab.base.StoppedException;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.link.ByteLink;
import java.io.IOException;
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
  private static final Duration PROBE_WAIT = Duration.ofSeconds(1);

  /** A line, or the contents of a counted block, with one character for each byte. */
  record Reply(String text, boolean block) {}

  private final AnalyserSettings settings;
  private final ByteLink bytes;
  private final StringBuilder unread = new StringBuilder();
  private String identity = "";

  /** Connects and asks {@code *IDN?}, whose answer a sweep may hold up by {@code extra}. */
  ScpiLink(AnalyserSettings settings, Duration extra) {
    this.settings = settings;
    try {
      bytes = ByteLink.connect(settings.address(), settings.timeout());
    } catch (IOException e) {
      throw failure(
          Recovery.RECONNECT,
          "cannot be reached (%s). Switch it and its socket server on, and check [analyser] address",
          String.valueOf(e.getMessage()));
    }
    send("*IDN?");
    // What an earlier connection left unread may come first. Only an identity has this form.
    Deadline deadline = Deadline.after(settings.timeout().plus(extra));
    while (!identity.matches("[A-Za-z][ -~&&[^,]]*,[ -~&&[^,]]*,[ -~]*")) {
      if (!identity.isEmpty() && !arrives(1, deadline)) {
        throw lost(
            "answered *IDN? with %s, which names no instrument. Check [analyser] address and its port",
            Text.quote(identity));
      }
      identity = reply("*IDN?", deadline).text().strip();
    }
  }

  String identity() {
    return identity;
  }

  void send(String command) {
    LOG.trace("> {}", command);
    try {
      bytes.send(command + "\n");
    } catch (IOException e) {
      throw broken(e);
    }
  }

  String ask(String query) {
    return ask(query, Duration.ZERO).text().strip();
  }

  /** Asks, and waits {@code extra} longer than the time-out. */
  Reply ask(String query, Duration extra) {
    if (!unread.isEmpty()) {
      throw lost("sent a reply that nobody asked for. Close any other program that controls it");
    }
    send(query);
    return reply(query, Deadline.after(settings.timeout().plus(extra)));
  }

  /** The answer, if the instrument knows this query. It says nothing to one that it does not. */
  Optional<String> probe(String query) {
    send(query);
    Duration wait = settings.timeout().compareTo(PROBE_WAIT) < 0 ? settings.timeout() : PROBE_WAIT;
    boolean silent = !arrives(1, Deadline.after(wait));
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
    bytes.close();
  }

  private Reply reply(String query, Deadline deadline) {
    String start = take(query, 1, deadline);
    if (!start.equals("#")) {
      return new Reply(start.equals("\n") ? "" : start + restOfLine(query, deadline), false);
    }
    // A block's bytes may be line feeds, so they are counted. One digit gives the count's length.
    int digits = count(query, take(query, 1, deadline));
    String contents = take(query, count(query, take(query, digits, deadline)), deadline);
    if (!restOfLine(query, deadline).matches("\r?")) {
      throw garbled(query, "a block longer than its count");
    }
    return new Reply(contents, true);
  }

  private int count(String query, String digits) {
    if (!digits.matches("\\d+") || Integer.parseInt(digits) > LONGEST_REPLY) {
      throw garbled(query, "a block of the length " + digits);
    }
    return Integer.parseInt(digits);
  }

  private String restOfLine(String query, Deadline deadline) {
    while (unread.indexOf("\n") < 0) {
      if (unread.length() > LONGEST_REPLY || !arrives(unread.length() + 1, deadline)) {
        throw incomplete(query);
      }
    }
    String line = take(query, unread.indexOf("\n") + 1, deadline);
    return line.substring(0, line.length() - 1);
  }

  private String take(String query, int count, Deadline deadline) {
    if (!arrives(count, deadline)) {
      throw incomplete(query);
    }
    String taken = unread.substring(0, count);
    unread.delete(0, count);
    return taken;
  }

  private boolean arrives(int count, Deadline deadline) {
    try {
      while (unread.length() < count && !deadline.passed()) {
        unread.append(bytes.receive(deadline));
      }
      return unread.length() >= count;
    } catch (IOException e) {
      throw broken(e);
    } catch (StoppedException e) {
      close();
      throw e;
    }
  }

  private DeviceException incomplete(String query) {
    return lost(
        "gave no whole answer to %s in time. Check [analyser] address and the instrument's screen; if it is only slow, raise [analyser] timeout_ms",
        query);
  }

  private DeviceException broken(IOException cause) {
    return lost(
        "is lost (%s). Check its cable and power, and that no other program connects to it",
        String.valueOf(cause.getMessage()));
  }

  private DeviceException lost(String template, Object... values) {
    close();
    return failure(Recovery.RECONNECT, template, values);
  }
}
