package dev.mislab.device.line;

import dev.mislab.base.Daemons;
import dev.mislab.base.Deadline;
import dev.mislab.base.StoppedException;
import dev.mislab.device.link.Transport;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Bytes to and from a board, as characters. A reply need not be a line, nor text. */
final class BoardLink implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BoardLink.class);
  private static final int MAX_UNREAD_BYTES = 1 << 22;

  /** A reply, if it came in time, and whatever else came before it. */
  record Heard(String unasked, Optional<String> reply) {}

  private final Transport transport;
  private final StringBuilder unread = new StringBuilder();
  private final String banner;
  private String latest = "";
  private boolean sawBanner;
  private @Nullable IOException ending;

  /** Watches for a banner, unless that is empty. */
  BoardLink(Transport transport, String banner) {
    this.banner = banner;
    this.transport = transport;
    Daemons.thread("surface-link", this::readUntilClosed).start();
  }

  void send(String bytes) throws IOException {
    LOG.trace("> {}", bytes.strip());
    transport.write(bytes.getBytes(StandardCharsets.ISO_8859_1));
  }

  /** Waits for {@code length} bytes that begin with {@code opening}. What follows stays unread. */
  synchronized Heard await(String opening, int length, Duration timeout) throws IOException {
    Deadline deadline = Deadline.after(timeout);
    while (true) {
      int start = unread.indexOf(opening);
      if (start >= 0 && unread.length() - start >= length) {
        return new Heard(take(start), Optional.of(take(length)));
      }
      if (ending != null) {
        throw ending;
      }
      if (deadline.passed()) {
        return new Heard(take(unread.length()), Optional.empty());
      }
      try {
        TimeUnit.NANOSECONDS.timedWait(this, deadline.remainingNanos());
      } catch (InterruptedException e) {
        throw new StoppedException(e);
      }
    }
  }

  /** All that has come by the end of this wait. */
  String drain(Duration wait) throws IOException {
    return await("", Integer.MAX_VALUE, wait).unasked();
  }

  /** Whether the banner has come since this was last asked. */
  synchronized boolean takeBanner() {
    boolean seen = sawBanner;
    sawBanner = false;
    return seen;
  }

  @Override
  public void close() {
    end(new IOException("the port closed"));
    transport.close();
  }

  private String take(int count) {
    String bytes = unread.substring(0, count);
    unread.delete(0, count);
    return bytes;
  }

  private void readUntilClosed() {
    byte[] buffer = new byte[4096];
    try {
      for (int count = 0; count >= 0; count = transport.read(buffer)) {
        add(new String(buffer, 0, count, StandardCharsets.ISO_8859_1));
      }
      end(new IOException("the port closed"));
    } catch (IOException e) {
      end(e);
    }
  }

  private synchronized void add(String bytes) throws IOException {
    if (ending != null || unread.length() > MAX_UNREAD_BYTES) {
      throw new IOException("it floods the link with text that nobody asked for");
    }
    if (!bytes.isEmpty()) {
      LOG.trace("< {}", bytes.strip());
      unread.append(bytes);
      // A banner may come in pieces, and may hold what looks like a reply.
      latest =
          latest.substring(Math.max(0, latest.length() - Math.max(0, banner.length() - 1))) + bytes;
      sawBanner |= !banner.isEmpty() && latest.contains(banner);
      notifyAll();
    }
  }

  private synchronized void end(IOException reason) {
    ending = Objects.requireNonNullElse(ending, reason);
    notifyAll();
  }
}
