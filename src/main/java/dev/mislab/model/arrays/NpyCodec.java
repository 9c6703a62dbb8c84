package dev.mislab.model.arrays;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.model.NumberType;
import dev.mislab.model.arrays.StoredArray.Kind;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.DoubleConsumer;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One array as a {@code .npy} stream, as {@code numpy.lib.format} specifies it. */
final class NpyCodec {
  static final String MAGIC = "\u0093NUMPY";

  private static final int MAX_HEADER_BYTES = 1 << 16;
  private static final int ALIGNMENT = 64;
  private static final Pattern TYPE = field("descr", "['\"]([<>|=]?)([a-zA-Z])([0-9]{0,6})['\"]");
  private static final Pattern ANY_TYPE = field("descr", "\\[|['\"][<>][mM]8\\[");
  private static final Pattern ORDER = field("fortran_order", "(True|False)");
  private static final Pattern SHAPE = field("shape", "\\(([0-9L, ]{0,400})\\)");
  private static final Pattern LENGTH = Pattern.compile("[0-9]+");

  private static final int CHUNK_VALUES = 4096;

  private NpyCodec() {}

  /** Reads an array from a stream that is known to hold {@code streamBytes}. */
  static StoredArray read(InputStream stream, long streamBytes) throws IOException {
    DataInputStream in = new DataInputStream(stream);
    String header = dictionary(in);
    if (ANY_TYPE.matcher(header).find()) {
      throw new InputException("holds records or dates; save it as a plain array of numbers");
    }
    Matcher type = find(TYPE, header);
    boolean bigEndian = type.group(1).equals(">");
    int size = Integer.parseInt("0" + type.group(3));
    Stream<MatchResult> lengths = LENGTH.matcher(find(SHAPE, header).group(1)).results();
    boolean fortranOrder = find(ORDER, header).group(1).equals("True");
    int[] shape =
        StoredArray.checkedShape(
            lengths.mapToLong(n -> (long) Double.parseDouble(n.group())).toArray());
    if (type.group(2).equals("U") && Arrays.stream(shape).allMatch(length -> length == 1)) {
      String text = new String(in.readNBytes(4 * size), bigEndian ? "UTF-32BE" : "UTF-32LE");
      return StoredArray.text(text.replace("\0", ""));
    }
    ByteOrder order = bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
    NumberType numbers = new NumberType(order, type.group(2).charAt(0), size);
    return fortranOrder
        ? StoredArray.read(in, numbers, shape, streamBytes)
        : StoredArray.read(in, numbers, StoredArray.reversed(shape), streamBytes).transposed();
  }

  /** Writes an array in C order, which every reader of the format knows. */
  static void write(StoredArray array, boolean single, OutputStream out) throws IOException {
    if (array.kind() == Kind.TEXT) {
      byte[] text = array.asText().getBytes("UTF-32LE");
      int characters = Math.max(1, text.length / 4);
      out.write(header("U" + characters));
      out.write(Arrays.copyOf(text, 4 * characters));
      return;
    }
    String type =
        switch (array.kind()) {
          case COMPLEX -> single ? "c8" : "c16";
          case INTEGER -> "i8";
          case BOOLEAN -> "b1";
          default -> single ? "f4" : "f8";
        };
    out.write(header(type, array.shape()));
    ByteBuffer chunk = ByteBuffer.allocate(CHUNK_VALUES * 16).order(ByteOrder.LITTLE_ENDIAN);
    DoubleConsumer put =
        switch (type) {
          case "c8", "f4" -> x -> chunk.putFloat((float) x);
          case "i8" -> x -> chunk.putLong((long) x);
          case "b1" -> x -> chunk.put((byte) x);
          default -> chunk::putDouble;
        };
    StoredArray inOrder = array.transposed();
    for (int i = 0, count = array.count(); i < count; i++) {
      put.accept(inOrder.re().applyAsDouble(i));
      if (array.kind() == Kind.COMPLEX) {
        put.accept(inOrder.im().applyAsDouble(i));
      }
      if (!chunk.hasRemaining() || i == count - 1) {
        out.write(chunk.array(), 0, chunk.position());
        chunk.clear();
      }
    }
  }

  /** In version 1.0. */
  private static byte[] header(String type, int... shape) {
    String lengths = Arrays.stream(shape).mapToObj(n -> n + ",").collect(Collectors.joining(" "));
    String text =
        Text.format("{'descr': '<%s', 'fortran_order': False, 'shape': (%s), }", type, lengths);
    int preamble = MAGIC.length() + 4;
    text += " ".repeat(Math.floorMod(-(preamble + text.length() + 1), ALIGNMENT)) + "\n";
    char[] versionAndLength = {1, 0, (char) (text.length() % 256), (char) (text.length() / 256)};
    return (MAGIC + new String(versionAndLength) + text).getBytes(ISO_8859_1);
  }

  private static String dictionary(DataInputStream in) throws IOException {
    if (!new String(in.readNBytes(MAGIC.length()), ISO_8859_1).equals(MAGIC)) {
      throw new IOException("it is not a NumPy array");
    }
    int majorVersion = in.readUnsignedShort() >> 8;
    int length =
        majorVersion == 1
            ? Short.toUnsignedInt(Short.reverseBytes(in.readShort()))
            : Integer.reverseBytes(in.readInt());
    if (majorVersion < 1 || majorVersion > 3 || length < 0 || length > MAX_HEADER_BYTES) {
      throw new IOException("its header cannot be read");
    }
    return new String(in.readNBytes(length), ISO_8859_1);
  }

  private static Matcher find(Pattern field, String text) throws IOException {
    Matcher matcher = field.matcher(text);
    if (!matcher.find()) {
      throw new IOException("its header cannot be read");
    }
    return matcher;
  }

  private static Pattern field(String key, String value) {
    return Pattern.compile("['\"]" + key + "['\"]\\s*:\\s*(?:" + value + ")");
  }
}
