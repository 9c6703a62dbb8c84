package dev.mislab.model.recordings;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A complex SigMF datatype. Integers are scaled so that full scale is 1. */
record SigmfDatatype(String name, char kind, int bits, ByteOrder order) {
  // Stricter than the schema, which lets the byte order be left out.
  private static final Pattern NAME =
      Pattern.compile("[rc]((f32|f64|i32|i16|u32|u16)_(le|be)|[iu]8)");

  static SigmfDatatype parse(String name) {
    Matcher matcher = NAME.matcher(name);
    if (!matcher.matches()) {
      throw new InputException(
          "core:datatype "
              + Text.quote(name)
              + " is not a SigMF datatype; write it in full, as cf32_le, ci16_le or cu8");
    }
    if (name.startsWith("r")) {
      throw new InputException(
          "it holds real-valued samples ("
              + name
              + "), not IQ; record complex samples, such as cf32_le or ci16_le");
    }
    return new SigmfDatatype(
        name,
        name.charAt(1),
        Integer.parseInt(name.replaceAll("\\D", "")),
        name.endsWith("_be") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
  }

  /** The size of I and Q together. */
  int sampleBytes() {
    return 2 * bits / Byte.SIZE;
  }

  float[] decode(ByteBuffer bytes) {
    bytes.order(order);
    float[] values = new float[2 * (bytes.remaining() / sampleBytes())];
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) (kind == 'f' ? nextFloat(bytes) : nextInteger(bytes));
    }
    return values;
  }

  private double nextFloat(ByteBuffer bytes) {
    return bits == Float.SIZE ? bytes.getFloat() : bytes.getDouble();
  }

  private double nextInteger(ByteBuffer bytes) {
    long signed =
        switch (bits) {
          case Byte.SIZE -> bytes.get();
          case Short.SIZE -> bytes.getShort();
          default -> bytes.getInt();
        };
    long half = 1L << (bits - 1);
    return (double) (kind == 'u' ? (signed & (2 * half - 1)) - half : signed) / half;
  }
}
