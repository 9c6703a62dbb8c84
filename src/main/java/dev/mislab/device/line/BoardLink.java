package dev.mislab.device.line;

import dev.mislab.base.Deadline;
import dev.mislab.device.link.ByteLink;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;

/** Picks replies out of what a board sends. A reply need not be a line, nor text. */
final class BoardLink {
  /** A reply, if it came in time, and whatever else came before it. */
  record Heard(String unasked, Optional<String> reply) {}

  final ByteLink bytes;
  private final String banner;
  private String unread = "";
  private String latest = "";
  private boolean sawBanner;

  /** Watches for a banner, unless that is empty. */
  BoardLink(ByteLink bytes, String banner) {
    this.bytes = bytes;
    this.banner = banner;
  }

  /** Waits for {@code length} bytes that begin with {@code opening}. What follows stays unread. */
  Heard await(String opening, int length, Duration timeout) throws IOException {
    Deadline deadline = Deadline.after(timeout);
    for (Deadline wait = Deadline.after(Duration.ZERO); ; wait = deadline) {
      boolean late = deadline.passed();
      add(bytes.receive(wait));
      int start = unread.indexOf(opening);
      if (start >= 0 && unread.length() - start >= length) {
        return new Heard(take(start), Optional.of(take(length)));
      }
      if (late) {
        return new Heard(take(unread.length()), Optional.empty());
      }
    }
  }

  /** All that has come by the end of this wait. */
  String drain(Duration wait) throws IOException {
    return await("", Integer.MAX_VALUE, wait).unasked();
  }

  /** Whether the banner has come since this was last asked. */
  boolean takeBanner() {
    boolean seen = sawBanner;
    sawBanner = false;
    return seen;
  }

  /** A banner may come in pieces, and may hold what looks like a reply. */
  private void add(String received) {
    unread += received;
    if (!banner.isEmpty()) {
      latest = latest.substring(Math.max(0, latest.length() - banner.length() + 1)) + received;
      sawBanner |= latest.contains(banner);
    }
  }

  private String take(int count) {
    String taken = unread.substring(0, count);
    unread = unread.substring(count);
    return taken;
  }
}
