package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import dev.mislab.base.Text;
import java.io.ByteArrayOutputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Reads the sound records of a journal, and tells a torn tail from damage further in. */
final class JournalReader {
  private static final int LONGEST_LINE_BYTES = 128 << 20;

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

  private JournalReader(Consumer<JsonNode> records) {
    this.records = records;
  }

  static Scan read(Path file, Consumer<JsonNode> records) throws IOException {
    JournalReader reader = new JournalReader(records);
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
    Optional<JsonNode> record = JournalLine.decode(line.toByteArray());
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
}
