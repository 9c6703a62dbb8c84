package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import java.io.ByteArrayOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;

/**
 * The lines of a journal: JSON objects that open with the CRC-32 of the rest of their line. Reading
 * tells a torn tail from damage further in.
 */
final class Journal {
  private static final int LONGEST_LINE_BYTES = 128 << 20;
  private static final int HEAD_BYTES = head("00000000").length;

  /**
   * What a pass over the journal found.
   *
   * @param soundBytes the length up to the end of the last sound record
   * @param tornBytes what follows it
   * @param nextNumber the number for the next record
   * @param damage lines that fail their checksum, or are missing, before the last sound record
   */
  record Scan(long soundBytes, long tornBytes, long nextNumber, List<String> damage) {}

  private final Consumer<JsonNode> records;
  private final List<String> damage = new ArrayList<>();
  private final ByteArrayOutputStream line = new ByteArrayOutputStream();
  private long lines;
  private long lastSoundLine;
  private long offset;
  private long soundBytes;
  private long nextNumber = 1;

  private Journal(Consumer<JsonNode> records) {
    this.records = records;
  }

  static Scan read(Path file, Consumer<JsonNode> records) throws IOException {
    Journal reader = new Journal(records);
    if (Files.exists(file)) {
      try (InputStream in = new FileInputStream(file.toFile())) {
        byte[] buffer = new byte[1 << 16];
        for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
          reader.split(buffer, count);
        }
      }
    }
    return new Scan(
        reader.soundBytes, reader.offset - reader.soundBytes, reader.nextNumber, reader.damage);
  }

  private void split(byte[] buffer, int count) {
    int start = 0;
    for (int i = 0; i < count; i++) {
      if (buffer[i] == '\n') {
        line.write(buffer, start, i - start);
        start = i + 1;
        endLine(offset + start);
      }
    }
    if (line.size() < LONGEST_LINE_BYTES) {
      line.write(buffer, start, count - start);
    }
    offset += count;
  }

  private void endLine(long endOffset) {
    lines++;
    Optional<JsonNode> record = decode(line.toByteArray());
    line.reset();
    if (record.isEmpty()) {
      return;
    }
    long number = record.get().path("n").asLong();
    if (lines > lastSoundLine + 1) {
      damage.add(
          lines == lastSoundLine + 2
              ? Text.format("line %d fails its checksum", lines - 1)
              : Text.format("lines %d to %d fail their checksums", lastSoundLine + 1, lines - 1));
    } else if (number != nextNumber) {
      damage.add(
          Text.format("line %d holds record %d where %d should be", lines, number, nextNumber));
    }
    lastSoundLine = lines;
    soundBytes = endOffset;
    if (number >= nextNumber) {
      nextNumber = number + 1;
      records.accept(record.get());
    }
  }

  /** The line with its line feed. */
  static byte[] encode(ObjectNode record) {
    byte[] rest = (Json.line(record).substring(1) + "\n").getBytes(StandardCharsets.UTF_8);
    byte[] line = Arrays.copyOf(head(crc32(rest, 0, rest.length - 1)), HEAD_BYTES + rest.length);
    System.arraycopy(rest, 0, line, HEAD_BYTES, rest.length);
    return line;
  }

  /** The record in a line without its line feed, unless the line is damaged. */
  private static Optional<JsonNode> decode(byte[] line) {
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

  private static String hex(CRC32 crc) {
    return HexFormat.of().toHexDigits((int) crc.getValue());
  }

  private static byte[] head(String crc) {
    return ("{\"crc32\":\"" + crc + "\",").getBytes(StandardCharsets.US_ASCII);
  }

  /** The size and checksum of a finished file. */
  record FileSum(long bytes, String crc32) {
    static FileSum of(Path file) throws IOException {
      CRC32 crc = new CRC32();
      try (var in = new CheckedInputStream(new FileInputStream(file.toFile()), crc)) {
        long bytes = in.transferTo(OutputStream.nullOutputStream());
        return new FileSum(bytes, hex(crc));
      }
    }

    static FileSum read(JsonNode record) {
      return new FileSum(record.path("bytes").asLong(), record.path("file_crc32").asText());
    }

    ObjectNode writeTo(ObjectNode record) {
      return record.put("bytes", bytes).put("file_crc32", crc32);
    }

    /** How a file differs from this sum, if it does. */
    Optional<String> mismatch(Path file) throws IOException {
      if (!Files.isRegularFile(file)) {
        return Optional.of("is missing");
      }
      FileSum found = of(file);
      if (found.bytes != bytes) {
        return Optional.of("has " + found.bytes + " bytes instead of " + bytes);
      }
      return found.equals(this) ? Optional.empty() : Optional.of("fails its checksum");
    }
  }
}
