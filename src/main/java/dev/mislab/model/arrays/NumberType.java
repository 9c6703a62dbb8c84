package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.model.arrays.StoredArray.Kind;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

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

  /** NumPy's short name for the type, as {@code c16}. */
  String name() {
    return letter + Integer.toString(size);
  }

  /** For a buffer that is set to this type's byte order. */
  public Decoder decoder() {
    if (letter == 'O') {
      throw new InputException(
          "holds pickled Python objects, which are never loaded; save it as an array of numbers,"
              + " as with np.asarray(x, dtype=complex)");
    }
    return switch (name()) {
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
              "has the NumPy type " + name() + "; convert it with .astype(complex)");
    };
  }

  /** An array whose first axis runs fastest, from a stream that has room for so many bytes. */
  StoredArray read(DataInputStream in, int[] shape, long streamBytes) throws IOException {
    Decoder decoder = decoder();
    long length = (long) size * Arrays.stream(shape).reduce(1, Math::multiplyExact);
    if (length > streamBytes) {
      throw new IOException("it holds fewer values than its shape needs");
    }
    ByteBuffer bytes = ByteBuffer.allocate((int) length).order(order);
    in.readFully(bytes.array());
    IntToDoubleFunction re = i -> decoder.at(bytes, i * size);
    return switch (letter) {
      case 'c' ->
          new StoredArray(Kind.COMPLEX, shape, re, i -> decoder.at(bytes, i * size + size / 2));
      case 'f' -> StoredArray.real(Kind.REAL, re, shape);
      case 'b' -> StoredArray.real(Kind.BOOLEAN, re, shape);
      default -> StoredArray.real(Kind.INTEGER, re, shape);
    };
  }
}
