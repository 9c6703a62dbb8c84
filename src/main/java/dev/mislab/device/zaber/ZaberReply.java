package dev.mislab.device.zaber;

import dev.mislab.base.Text;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A device's answer to one command.
 *
 * @param id the command's message id, or -1 if it had none
 * @param flag the most severe warning, or two dashes
 */
record ZaberReply(
    int device, int axis, int id, boolean accepted, boolean busy, String flag, String data) {
  private static final Pattern REPLY =
      Pattern.compile("@(\\d\\d) (\\d) (?:(\\d\\d) )?(OK|RJ) (IDLE|BUSY) ([A-Z]{2}|--) ([ -~]+)");

  /** Reads a line whose checksum has been taken off. */
  static Optional<ZaberReply> parse(String line) {
    Matcher reply = REPLY.matcher(line);
    if (!reply.matches()) {
      return Optional.empty();
    }
    return Optional.of(
        new ZaberReply(
            Integer.parseInt(reply.group(1)),
            Integer.parseInt(reply.group(2)),
            reply.group(3) == null ? -1 : Integer.parseInt(reply.group(3)),
            reply.group(4).equals("OK"),
            reply.group(5).equals("BUSY"),
            reply.group(6),
            reply.group(7)));
  }

  /** Whether the data goes on in an info line. */
  boolean isContinued() {
    return data.endsWith("\\");
  }

  ZaberReply continuedBy(String more) {
    String joined = data.substring(0, data.length() - 1).strip() + " " + more;
    return new ZaberReply(device, axis, id, accepted, busy, flag, joined);
  }

  /** Adds the optional {@code :HH}, which covers all but the line's first character. */
  static String withChecksum(String line) {
    return Text.format("%s:%02X", line, -line.chars().skip(1).sum() & 0xFF);
  }

  /** The line without its checksum, or empty if it has a wrong one. */
  static Optional<String> withoutChecksum(String line) {
    int colon = line.lastIndexOf(':');
    if (colon < 0 || colon != line.length() - 3) {
      return Optional.of(line);
    }
    return Optional.of(line.substring(0, colon))
        .filter(body -> withChecksum(body).equalsIgnoreCase(line));
  }
}
