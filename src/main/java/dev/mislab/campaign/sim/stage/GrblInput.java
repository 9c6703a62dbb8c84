package dev.mislab.campaign.sim.stage;

import java.util.Locale;
import java.util.Optional;

/** GRBL's receive buffer, which silently drops what it has no room for. */
final class GrblInput {
  private final StringBuilder bytes = new StringBuilder();
  private final boolean hal;
  private char previous;

  GrblInput(boolean hal) {
    this.hal = hal;
  }

  void add(char next) {
    boolean secondOfPair = hal && previous == '\r' && next == '\n';
    previous = next;
    if (!secondOfPair && bytes.length() < (hal ? 1024 : 128)) {
      bytes.append(next == '\r' ? '\n' : next);
    }
  }

  /** The next whole line, in capitals and without spaces or comments. */
  Optional<String> takeLine() {
    int end = bytes.indexOf("\n");
    if (end < 0) {
      // An idle GRBL keeps reading an overlong line, and refuses it at its end.
      bytes.setLength(Math.min(bytes.length(), longestLine() + 40));
      return Optional.empty();
    }
    String line = bytes.substring(0, end);
    bytes.delete(0, end + 1);
    return Optional.of(line.replaceAll("\\([^)]*\\)?|;.*|[^!-~]", "").toUpperCase(Locale.ROOT));
  }

  int longestLine() {
    return hal ? 256 : 79;
  }

  void clear() {
    bytes.setLength(0);
  }
}
