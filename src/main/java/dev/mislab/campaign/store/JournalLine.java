package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import java.util.zip.CRC32;

/** One line of the journal: a JSON object that opens with the CRC-32 of the rest of the line. */
final class JournalLine {
  private static final int HEAD_BYTES = head("00000000").length;

  private JournalLine() {}

  /** The line with its line feed. */
  static byte[] encode(ObjectNode record) {
    byte[] rest = (Json.line(record).substring(1) + "\n").getBytes(StandardCharsets.UTF_8);
    byte[] line = Arrays.copyOf(head(crc32(rest, 0, rest.length - 1)), HEAD_BYTES + rest.length);
    System.arraycopy(rest, 0, line, HEAD_BYTES, rest.length);
    return line;
  }

  /** The record in a line without its line feed, unless the line is damaged. */
  static Optional<JsonNode> decode(byte[] line) {
    // Copying a folder through Windows tools may add a carriage return.
    int end = line.length > 0 && line[line.length - 1] == '\r' ? line.length - 1 : line.length;
    if (end <= HEAD_BYTES) {
      return Optional.empty();
    }
    byte[] expected = head(crc32(line, HEAD_BYTES, end - HEAD_BYTES));
    if (!Arrays.equals(expected, 0, HEAD_BYTES, line, 0, HEAD_BYTES)) {
      return Optional.empty();
    }
    try {
      return Optional.of(Json.parse(line));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  static String crc32(byte[] bytes, int offset, int length) {
    CRC32 crc = new CRC32();
    crc.update(bytes, offset, length);
    return hex(crc);
  }

  static String hex(CRC32 crc) {
    return HexFormat.of().toHexDigits((int) crc.getValue());
  }

  private static byte[] head(String crc) {
    return ("{\"crc32\":\"" + crc + "\",").getBytes(StandardCharsets.US_ASCII);
  }
}
