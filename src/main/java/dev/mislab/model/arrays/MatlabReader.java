package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.model.NumberType;
import dev.mislab.model.arrays.StoredArray.Kind;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.zip.InflaterInputStream;

/**
 * Reads MATLAB's Level 5 format, which {@code save -v6} and {@code save -v7} write. The library
 * that writes it cannot read users' workspaces: it fails on any that holds an enumeration, hides
 * strings, and takes a file that was cut short for one with fewer variables.
 */
final class MatlabReader implements Closeable {
  static final int HEADER_BYTES = 128;

  private static final int TAG_BYTES = 8;
  private static final long MAX_VARIABLE_BYTES = 1L << 32;
  private static final int MAX_PART_BYTES = 1 << 26;

  // The types of elements.
  private static final int MATRIX = 14;
  private static final int COMPRESSED = 15;
  private static final int UTF8 = 16;

  /** NumPy's names for the types of numbers. The last two are UTF-16 and UTF-32. */
  private static final List<String> NUMBERS =
      List.of("- i1 u1 i2 u2 i4 u4 f4 - f8 - - i8 u8 - - - u2 u4".split(" "));

  // The classes of arrays, and their flags. Those after SINGLE are integers, up to UINT64.
  private static final int CELL = 1;
  private static final int STRUCT = 2;
  private static final int CHAR = 4;
  private static final int SPARSE = 5;
  private static final int SINGLE = 7;
  private static final int UINT64 = 15;
  private static final int OPAQUE = 17;
  private static final int LOGICAL = 0x200;
  private static final int COMPLEX = 0x800;

  /** An element's data ends, with its padding, at {@code end}. */
  private record Tag(int type, long bytes, long end) {}

  private record Named(String name, Variable variable) {}

  private final Path file;
  private final ByteOrder order;
  private final long start;
  private final Tag stored;
  private DataInputStream in;

  /** Counted in the variable's own bytes, once they are inflated. */
  private long position;

  /** Opens the variable that begins at a byte of the file. */
  private MatlabReader(Path file, ByteOrder order, long start) throws IOException {
    this.file = file;
    this.order = order;
    this.start = start;
    in = new DataInputStream(new BufferedInputStream(Files.newInputStream(file)));
    try {
      in.skipNBytes(start);
      stored = tag();
      require(stored.type == MATRIX || stored.type == COMPRESSED);
      require(start + TAG_BYTES + stored.bytes <= Files.size(file));
      if (stored.type == COMPRESSED) {
        in = new DataInputStream(new BufferedInputStream(new InflaterInputStream(in)));
        position = 0;
        require(tag().type == MATRIX);
      }
    } catch (IOException e) {
      in.close();
      throw e;
    }
  }

  static Map<String, Variable> open(Path file, ByteOrder order) throws IOException {
    Map<String, Variable> variables = new LinkedHashMap<>();
    for (long start = HEADER_BYTES; start < Files.size(file); ) {
      try (MatlabReader reader = new MatlabReader(file, order, start)) {
        Named found = reader.variable(0);
        variables.put(found.name, found.variable);
        reader.requireChecksum();
        start += TAG_BYTES + reader.stored.bytes;
      }
    }
    // MATLAB keeps the contents of its objects in a variable without a name.
    variables.remove("");
    return variables;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  /** The checksum is compared only when the end is reached. */
  private void requireChecksum() throws IOException {
    byte[] discarded = new byte[1 << 13];
    for (int read = 0; stored.type == COMPRESSED && read >= 0; read = in.read(discarded)) {
      position += read;
      require(position <= MAX_VARIABLE_BYTES);
    }
  }

  /** Reads the head of a matrix, and leaves its contents until they are asked for. */
  private Named variable(int depth) throws IOException {
    int flags = (int) integers(2)[0];
    int type = flags & 0xff;
    if (type == OPAQUE) {
      String name = ascii();
      String unusedTypeSystem = ascii();
      return new Named(name, Variable.refused(MatlabFile.refusalOf(ascii())));
    }
    long[] shape = integers(2);
    String name = ascii();
    if (type == STRUCT && depth < Variable.DEEPEST && Arrays.stream(shape).allMatch(n -> n == 1)) {
      // Inner structs are listed on the way, so that the variable is read only once.
      Map<String, Variable> inner = depth == 0 ? Map.of() : fields(depth);
      return new Named(name, Variable.struct(depth == 0 ? later(r -> r.fields(0)) : () -> inner));
    }
    if (type == SPARSE) {
      return new Named(name, Variable.refused(MatlabFile.SPARSE));
    }
    return new Named(
        name,
        type >= CHAR && type <= UINT64
            ? Variable.of(later(reader -> reader.array(flags, StoredArray.checkedShape(shape))))
            : Variable.refused(MatlabFile.refusalOf(type == CELL ? "cell" : "")));
  }

  private Map<String, Variable> fields(int depth) throws IOException {
    long length = integers(1)[0];
    String names = ascii();
    Map<String, Variable> fields = new LinkedHashMap<>();
    for (int at = 0; length > 0 && at + length <= names.length(); at += (int) length) {
      Tag field = tag();
      require(field.type == MATRIX);
      fields.put(
          names.substring(at, at + (int) length).replaceFirst("(?s)\0.*", ""),
          field.bytes == 0
              ? Variable.of(() -> StoredArray.real(Kind.REAL, i -> 0, 0, 0))
              : variable(depth + 1).variable);
      skipTo(field.end);
    }
    return fields;
  }

  private StoredArray array(int flags, int[] shape) throws IOException {
    int type = flags & 0xff;
    if (type == CHAR) {
      return text(shape);
    }
    IntToDoubleFunction re = numbers(tag(), shape).re();
    if ((flags & COMPLEX) != 0) {
      return new StoredArray(Kind.COMPLEX, shape, re, numbers(tag(), shape).re());
    }
    Kind whole = (flags & LOGICAL) != 0 ? Kind.BOOLEAN : Kind.INTEGER;
    return StoredArray.real(type <= SINGLE ? Kind.REAL : whole, re, shape);
  }

  private StoredArray text(int[] shape) throws IOException {
    if (shape.length > 2) {
      throw new InputException("is text in a form that cannot be read; save it again, as one row");
    }
    Tag tag = tag();
    if (tag.type != UTF8 && tag.bytes > 0) {
      return numbers(tag, shape).lines();
    }
    String text = new String(bytes(tag), StandardCharsets.UTF_8);
    int rows = Math.max(1, shape[0]);
    return StoredArray.real(Kind.TEXT, text::charAt, rows, text.length() / rows).lines();
  }

  /** A class of array may be stored in any narrower type that holds its values. */
  private StoredArray numbers(Tag tag, int[] shape) throws IOException {
    require(tag.type >= 0 && tag.type < NUMBERS.size() && !NUMBERS.get(tag.type).equals("-"));
    String type = NUMBERS.get(tag.type);
    NumberType stored = new NumberType(order, type.charAt(0), type.charAt(1) - '0');
    StoredArray values = StoredArray.read(in, stored, shape, tag.bytes);
    require((long) values.count() * stored.size() == tag.bytes);
    position += tag.bytes;
    skipTo(tag.end);
    return values;
  }

  /** Signed or not, as writers differ. */
  private long[] integers(int fewest) throws IOException {
    IntBuffer values = ByteBuffer.wrap(bytes(tag())).order(order).asIntBuffer();
    require(values.limit() >= fewest);
    return IntStream.range(0, values.limit())
        .mapToLong(i -> Integer.toUnsignedLong(values.get(i)))
        .toArray();
  }

  private String ascii() throws IOException {
    return new String(bytes(tag()), StandardCharsets.ISO_8859_1);
  }

  private byte[] bytes(Tag tag) throws IOException {
    require(tag.bytes <= MAX_PART_BYTES);
    byte[] bytes = in.readNBytes((int) tag.bytes);
    position += bytes.length;
    skipTo(tag.end);
    return bytes;
  }

  /** Up to four bytes of data are packed into the tag itself. */
  private Tag tag() throws IOException {
    int first = integer();
    if (first >>> 16 != 0) {
      return new Tag(first & 0xffff, first >>> 16, position + Integer.BYTES);
    }
    long bytes = Integer.toUnsignedLong(integer());
    return new Tag(first, bytes, position + bytes + Math.floorMod(-bytes, TAG_BYTES));
  }

  private int integer() throws IOException {
    position += Integer.BYTES;
    return order.equals(ByteOrder.BIG_ENDIAN) ? in.readInt() : Integer.reverseBytes(in.readInt());
  }

  private void skipTo(long end) throws IOException {
    require(end >= position);
    in.skipNBytes(end - position);
    position = end;
  }

  /** What opens the file again, and takes a step from the present place. */
  private <T> Variable.Loader<T> later(Step<T> step) {
    long here = position;
    return () -> {
      try (MatlabReader reader = new MatlabReader(file, order, start)) {
        reader.skipTo(here);
        return step.from(reader);
      }
    };
  }

  private static void require(boolean sound) throws IOException {
    if (!sound) {
      throw new IOException("a variable is incomplete");
    }
  }

  private interface Step<T> {
    T from(MatlabReader reader) throws IOException;
  }
}
