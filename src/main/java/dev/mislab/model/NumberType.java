package dev.mislab.model;

import dev.mislab.base.InputException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * How numbers are stored as bytes, in NumPy's terms.
 *
 * @param letter the kind of value, as {@code c} for complex
 * @param size the bytes of one value
 */
public record NumberType(ByteOrder order, char letter, int size) {
  /** Gives the real number, or part of a complex one, that begins at a byte. */
  public interface Decoder {
    double at(ByteBuffer bytes, int offset);
  }

  /** For a buffer that is set to this type's byte order. */
  public Decoder decoder() {
    if (letter == 'O') {
      throw new InputException(
          "holds pickled Python objects, which are never loaded; save it as an array of numbers,"
              + " as with np.asarray(x, dtype=complex)");
    }
    String name = letter + Integer.toString(size);
    return switch (name) {
      case "c16", "f8" -> ByteBuffer::getDouble;
      case "c8", "f4" -> ByteBuffer::getFloat;
      case "i8" -> (bytes, at) -> (double) bytes.getLong(at);
      case "i4" -> ByteBuffer::getInt;
      case "i2" -> ByteBuffer::getShort;
      case "i1", "b1" -> ByteBuffer::get;
      case "u8" -> (bytes, at) -> (double) bytes.getLong(at) + (bytes.getLong(at) < 0 ? 0x1p64 : 0);
      case "u4" -> (bytes, at) -> (double) Integer.toUnsignedLong(bytes.getInt(at));
      case "u2" -> (bytes, at) -> Short.toUnsignedInt(bytes.getShort(at));
      case "u1" -> (bytes, at) -> Byte.toUnsignedInt(bytes.get(at));
      default ->
          throw new InputException(
              "has the NumPy type " + name + "; convert it with .astype(complex)");
    };
  }
}
