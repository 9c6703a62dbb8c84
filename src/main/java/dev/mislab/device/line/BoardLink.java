package dev.mislab.device.line;

import static dev.mislab.device.DeviceException.reconnect;

import dev.mislab.base.Deadline;
import dev.mislab.base.Quietly;
import dev.mislab.base.Text;
import dev.mislab.device.DeviceException;
import dev.mislab.device.DeviceException.Recovery;
import dev.mislab.device.link.ByteLink;
import dev.mislab.device.link.DevicePorts;
import java.io.IOException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Questions to a board, and the answers in what it sends. An answer need not be a line, nor text.
 */
final class BoardLink {
  /** A board that is starting, or holds half of an old message, misses the first questions. */
  private static final int GREETINGS = 3;

  private final LineSettings settings;
  private final String port;
  private final String banner;
  private @Nullable ByteLink link;
  private String unread = "";

  /** The latest bytes, since a banner may come in pieces or hold what looks like an answer. */
  private String latest = "";

  private boolean sawBanner;
  private boolean lastTimedOut;

  /** Whether a message went unanswered, so that its answer may yet come. */
  private boolean answerOwed;

  BoardLink(LineSettings settings, String port) {
    this.settings = settings;
    this.port = port;
    banner = settings.banner.orElse("");
  }

  void open() {
    close();
    link = DevicePorts.open("surface", port, settings.baud, settings.timeout);
    lastTimedOut = false;
    drain(settings.boot);
    sawBanner = false;
  }

  void close() {
    Quietly.close(link);
    link = null;
  }

  /** Asks a board that may still be starting. Returns an answer of the sample's length. */
  String greet(String question, String opening, String sample) {
    for (int attempt = 1; ; attempt++) {
      drain(Duration.ZERO);
      int start = exchange(question, opening, sample.length());
      if (start >= 0) {
        String answer = unread.substring(start, start + sample.length());
        // An earlier question may have been answered too.
        drain(attempt > 1 ? settings.timeout : Duration.ZERO);
        sawBanner = false;
        return answer;
      }
      if (attempt == GREETINGS) {
        throw noAnswer(Recovery.RECONNECT, question);
      }
    }
  }

  /** Sends a message, and tells whether the answer is the one for these states. */
  boolean ask(String message, String answer, int[] states) {
    requireNoRestart(drain(Duration.ZERO));
    String expected = settings.coding.fill(answer, states);
    boolean owedBefore = answerOwed;
    boolean repeated = lastTimedOut;
    answerOwed = true;
    int start = exchange(message, PatternCoding.opening(answer), expected.length());
    lastTimedOut = start < 0;
    if (lastTimedOut) {
      requireNoRestart("");
      throw noAnswer(repeated || !unread.isBlank() ? Recovery.RECONNECT : Recovery.RETRY, message);
    }
    String reply = unread.substring(start, start + expected.length());
    // That may have been a late answer. Ours must not pass for the next pattern's.
    String all = drain(owedBefore ? settings.timeout : Duration.ZERO);
    answerOwed = false;
    requireNoRestart(all.replace(reply, "").replace(expected, ""));
    return answer.contains("{hex") ? reply.equalsIgnoreCase(expected) : reply.equals(expected);
  }

  DeviceException failure(Recovery recovery, String template, Object... values) {
    return new DeviceException(
        recovery, "the surface on " + port + " " + Text.format(template, values));
  }

  /**
   * Sends, and returns where the answer begins in {@link #unread}, or -1 if it is not whole in
   * time.
   */
  private int exchange(String message, String opening, int length) {
    try {
      connected().send(message);
    } catch (IOException e) {
      throw lost(e);
    }
    for (Deadline deadline = Deadline.after(settings.timeout); ; receive(deadline)) {
      int start = unread.indexOf(opening);
      if (start >= 0 && unread.length() - start >= length) {
        return start;
      }
      if (deadline.passed()) {
        return -1;
      }
    }
  }

  /** Takes all that has come by the end of this wait. */
  private String drain(Duration wait) {
    Deadline deadline = Deadline.after(wait);
    do {
      receive(deadline);
    } while (!deadline.passed());
    String taken = unread;
    unread = "";
    return taken;
  }

  private void receive(Deadline deadline) {
    try {
      String received = connected().receive(deadline);
      unread += received;
      if (!banner.isEmpty()) {
        latest = latest.substring(Math.max(0, latest.length() - banner.length() + 1)) + received;
        sawBanner |= latest.contains(banner);
      }
    } catch (IOException e) {
      throw lost(e);
    }
  }

  private void requireNoRestart(String unasked) {
    if (sawBanner) {
      throw failure(Recovery.RECONNECT, "has restarted; check its power supply");
    }
    if (settings.banner.isEmpty() && !unasked.isBlank()) {
      throw failure(
          Recovery.RECONNECT,
          "said %s unasked, as if it had restarted; check its power supply. If it says such things in normal use, set banner",
          Text.quote(unasked.strip()));
    }
  }

  private DeviceException noAnswer(Recovery recovery, String message) {
    String said = drain(Duration.ZERO).strip();
    return failure(
        recovery,
        "did not answer %s within %d ms%s; check its power, and port, baud and ms1 under [surface]",
        Text.quote(message.strip()),
        settings.timeout.toMillis(),
        said.isEmpty() ? "" : " as expected, but said " + Text.quote(said));
  }

  private ByteLink connected() throws IOException {
    if (link == null) {
      throw new IOException("it is not connected");
    }
    return link;
  }

  private DeviceException lost(IOException cause) {
    return reconnect(
            "lost the surface on %s (%s); check its cable and power", port, cause.getMessage())
        .because(cause);
  }
}
