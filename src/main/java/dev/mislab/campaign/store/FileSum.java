package dev.mislab.campaign.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;

/** The size and checksum of a finished file. */
record FileSum(long bytes, String crc32) {
  static FileSum of(Path file) throws IOException {
    CRC32 crc = new CRC32();
    try (var in = new CheckedInputStream(new FileInputStream(file.toFile()), crc)) {
      long bytes = in.transferTo(OutputStream.nullOutputStream());
      return new FileSum(bytes, Journal.hex(crc));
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
