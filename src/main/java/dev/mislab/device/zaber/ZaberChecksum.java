package dev.mislab.device.zaber;

import dev.mislab.base.Text;
import java.util.Optional;

/** The optional {@code :HH} at the end of a line. It covers all but the line's first character. */
final class ZaberChecksum {
  private ZaberChecksum() {}

  static String append(String line) {
    return Text.format("%s:%02X", line, -line.chars().skip(1).sum() & 0xFF);
  }

  /** The line without its checksum, or empty if it has a wrong one. */
  static Optional<String> strip(String line) {
    int colon = line.lastIndexOf(':');
    if (colon < 0 || colon != line.length() - 3) {
      return Optional.of(line);
    }
    return Optional.of(line.substring(0, colon))
        .filter(body -> append(body).equalsIgnoreCase(line));
  }
}
