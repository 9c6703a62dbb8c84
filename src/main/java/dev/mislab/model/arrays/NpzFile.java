package dev.mislab.model.arrays;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/** NumPy's archive: a zip file of {@code .npy} streams. */
final class NpzFile {
  private static final String SUFFIX = ".npy";

  /** The same arrays give the same bytes whenever they are written. */
  private static final LocalDateTime ENTRY_TIME = LocalDateTime.of(2000, 1, 1, 0, 0);

  private NpzFile() {}

  static Map<String, Variable> open(Path file) throws IOException {
    try (ZipFile zip = new ZipFile(file.toFile())) {
      Map<String, Variable> arrays = new LinkedHashMap<>();
      zip.stream()
          .map(ZipEntry::getName)
          .filter(name -> name.endsWith(SUFFIX))
          .map(name -> name.substring(0, name.length() - SUFFIX.length()))
          .forEach(name -> arrays.put(name, Variable.of(() -> load(file, name))));
      return arrays;
    } catch (IllegalArgumentException badName) {
      throw new IOException("its list of arrays cannot be read", badName);
    }
  }

  static void write(NamedArrays arrays, OutputStream out) throws IOException {
    try (ZipOutputStream zip = new ZipOutputStream(out)) {
      // Measurements are mostly noise, which does not compress.
      zip.setLevel(arrays.isCompact() ? Deflater.BEST_SPEED : Deflater.NO_COMPRESSION);
      for (Map.Entry<String, StoredArray> array : arrays.entries().entrySet()) {
        ZipEntry entry = new ZipEntry(array.getKey() + SUFFIX);
        entry.setTimeLocal(ENTRY_TIME);
        zip.putNextEntry(entry);
        NpyCodec.write(
            array.getValue(), arrays.isCompact() && array.getValue().shape().length > 1, zip);
      }
    }
  }

  private static StoredArray load(Path file, String name) throws IOException {
    try (ZipFile zip = new ZipFile(file.toFile())) {
      ZipEntry entry = zip.getEntry(name + SUFFIX);
      if (entry == null) {
        throw new IOException("it changed while it was read");
      }
      // ZipFile does not compare checksums itself.
      CRC32 checksum = new CRC32();
      InputStream in =
          new BufferedInputStream(new CheckedInputStream(zip.getInputStream(entry), checksum));
      StoredArray array = NpyCodec.read(in, entry.getSize());
      if (in.read() >= 0 || checksum.getValue() != entry.getCrc()) {
        throw new IOException("the checksum of " + name + " is wrong");
      }
      return array;
    }
  }
}
