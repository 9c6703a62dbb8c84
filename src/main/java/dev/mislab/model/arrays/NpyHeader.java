package dev.mislab.model.arrays;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The start of a {@code .npy} stream, as {@code numpy.lib.format} specifies it.
 *
 * @param type NumPy's letter for the kind of value, as {@code c} for complex
 * @param size the bytes of one value, or the characters of one text
 */
record NpyHeader(ByteOrder order, char type, int size, boolean fortranOrder, int[] shape) {
  static final String MAGIC = "\u0093NUMPY";

  private static final int MAX_BYTES = 1 << 16;
  private static final int ALIGNMENT = 64;
  private static final Pattern TYPE = field("descr", "['\"]([<>|=]?)([a-zA-Z])([0-9]{0,6})['\"]");
  private static final Pattern ANY_TYPE = field("descr", "\\[|['\"][<>][mM]8\\[");
  private static final Pattern ORDER = field("fortran_order", "(True|False)");
  private static final Pattern SHAPE = field("shape", "\\(([0-9L, ]{0,400})\\)");
  private static final Pattern LENGTH = Pattern.compile("[0-9]+");

  static NpyHeader read(DataInputStream in) throws IOException {
    String text = dictionary(in);
    if (ANY_TYPE.matcher(text).find()) {
      throw new InputException("holds records or dates; save it as a plain array of numbers");
    }
    Matcher type = find(TYPE, text);
    long[] shape =
        LENGTH
            .matcher(find(SHAPE, text).group(1))
            .results()
            .mapToLong(length -> (long) Double.parseDouble(length.group()))
            .toArray();
    return new NpyHeader(
        type.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN,
        type.group(2).charAt(0),
        Integer.parseInt("0" + type.group(3)),
        find(ORDER, text).group(1).equals("True"),
        StoredArray.checkedShape(shape));
  }

  /** NumPy's short name for the type, as {@code c16}. */
  String typeName() {
    return type + Integer.toString(size);
  }

  /** This header in version 1.0. */
  byte[] toBytes() {
    String lengths = Arrays.stream(shape).mapToObj(n -> n + ",").collect(Collectors.joining(" "));
    String text =
        Text.format(
            "{'descr': '%s%s', 'fortran_order': %s, 'shape': (%s), }",
            order.equals(ByteOrder.BIG_ENDIAN) ? ">" : "<",
            typeName(),
            fortranOrder ? "True" : "False",
            lengths);
    int preamble = MAGIC.length() + 4;
    text += " ".repeat(Math.floorMod(-(preamble + text.length() + 1), ALIGNMENT)) + "\n";
    return ByteBuffer.allocate(preamble + text.length())
        .order(ByteOrder.LITTLE_ENDIAN)
        .put(MAGIC.getBytes(ISO_8859_1))
        .put(new byte[] {1, 0})
        .putShort((short) text.length())
        .put(text.getBytes(ISO_8859_1))
        .array();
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
    if (majorVersion < 1 || majorVersion > 3 || length < 0 || length > MAX_BYTES) {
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
