package dev.mislab.device.link;

import java.util.function.Consumer;

/** Cuts bytes into lines of printable ASCII. Blank lines are dropped. */
final class LineSplitter {
  static final int MAX_LENGTH = 1024;

  private final StringBuilder line = new StringBuilder();
  private final Consumer<String> lines;

  LineSplitter(Consumer<String> lines) {
    this.lines = lines;
  }

  void accept(byte[] bytes, int count) {
    for (int i = 0; i < count; i++) {
      byte next = bytes[i];
      if (next == '\r' || next == '\n') {
        finishLine();
      } else if (line.length() < MAX_LENGTH - 1) {
        line.append(next >= ' ' && next <= '~' ? (char) next : LineLink.UNREADABLE);
      } else {
        // Both halves of an overlong line are marked, so that neither passes for a reply.
        line.append(LineLink.UNREADABLE);
        finishLine();
        line.append(LineLink.UNREADABLE);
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
