package dev.mislab.model.arrays;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

/**
 * Checks that a MAT file's variables are whole. The MAT library takes a file that was cut short for
 * one with fewer variables, and stops inflating before it reaches a checksum.
 */
final class MatFraming {
  static final int HEADER_BYTES = 128;

  private static final int TAG_BYTES = 8;
  private static final int MATRIX = 14;
  private static final int COMPRESSED = 15;
  private static final long MAX_VARIABLE_BYTES = 1L << 32;
  private static final int CHUNK_BYTES = 1 << 16;

  private MatFraming() {}

  static void check(Path file) throws IOException {
    try (DataInputStream in =
        new DataInputStream(new BufferedInputStream(Files.newInputStream(file)))) {
      in.skipNBytes(HEADER_BYTES - 2);
      boolean littleEndian = in.readShort() >> 8 == 'I';
      long left = Files.size(file) - HEADER_BYTES;
      while (left > 0) {
        int type = readInt(in, littleEndian);
        long bytes = Integer.toUnsignedLong(readInt(in, littleEndian));
        left -= TAG_BYTES + bytes;
        if (left < 0 || (type != MATRIX && type != COMPRESSED)) {
          throw new IOException("a variable is incomplete");
        }
        if (type == COMPRESSED) {
          inflate(in, bytes);
        } else {
          in.skipNBytes(bytes);
        }
      }
    }
  }

  private static int readInt(DataInputStream in, boolean littleEndian) throws IOException {
    return littleEndian ? Integer.reverseBytes(in.readInt()) : in.readInt();
  }

  private static void inflate(DataInputStream in, long bytes) throws IOException {
    Inflater inflater = new Inflater();
    byte[] discarded = new byte[CHUNK_BYTES];
    try {
      for (long left = bytes; left > 0; left -= CHUNK_BYTES) {
        inflater.setInput(in.readNBytes((int) Math.min(left, CHUNK_BYTES)));
        while (inflater.inflate(discarded) > 0) {
          if (inflater.getBytesWritten() > MAX_VARIABLE_BYTES) {
            throw new IOException("a variable is larger than the format allows");
          }
        }
      }
      if (!inflater.finished()) {
        throw new IOException("a variable is incomplete");
      }
    } catch (DataFormatException e) {
      throw new IOException("a variable does not match its checksum", e);
    } finally {
      inflater.end();
    }
  }
}
