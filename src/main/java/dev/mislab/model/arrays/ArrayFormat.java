package dev.mislab.model.arrays;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.mislab.base.InputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;

/** Tells array files apart by their first bytes, since their names are often wrong. */
final class ArrayFormat {
  private static final String SAVE_V7 = "save it with save('data.mat', 'Y', 'C', '-v7')";
  private static final String SAVE_NPZ = "save it with np.savez('data.npz', Y=Y, C=C)";

  private ArrayFormat() {}

  static ArrayFile open(Path file) throws IOException {
    String start;
    try (InputStream in = Files.newInputStream(file)) {
      start = new String(in.readNBytes(MatlabReader.HEADER_BYTES), ISO_8859_1);
    }
    if (start.startsWith("PK")) {
      return new ArrayFile(file, false, "", NpzFile.open(file));
    }
    // The header ends with the version, 0x0100, and "MI", both in the writer's byte order.
    if (start.endsWith("\0\1IM") || start.endsWith("\1\0MI")) {
      ByteOrder order = start.endsWith("IM") ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN;
      return new ArrayFile(file, true, "", MatlabReader.open(file, order));
    }
    if (start.endsWith("\0\2IM")) {
      return new ArrayFile(file, true, "", MatlabHdfFile.open(file));
    }
    throw new InputException(file + " " + whatElse(start));
  }

  private static String whatElse(String start) {
    if (start.startsWith("\u0089HDF")) {
      return "is HDF5 but not from MATLAB, so its axes could be in either order; "
          + SAVE_NPZ
          + ", or "
          + SAVE_V7;
    }
    if (start.startsWith("# Created by Octave") || start.startsWith("Octave-1-")) {
      return "is in one of Octave's own formats; " + SAVE_V7;
    }
    if (start.startsWith(NpyCodec.MAGIC)) {
      return "holds one array without a name; " + SAVE_NPZ;
    }
    if (start.startsWith("MATLAB") || start.isEmpty()) {
      return "is damaged or cut short; copy or save it again";
    }
    return "is not a .npz file, or a .mat file of v5 to v7.3; " + SAVE_NPZ + ", or " + SAVE_V7;
  }
}
