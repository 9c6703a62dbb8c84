package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.model.arrays.StoredArray.Kind;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.function.DoubleConsumer;
import java.util.function.IntSupplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** One array as a {@code .npy} stream. */
final class NpyCodec {
  private static final int CHUNK_VALUES = 4096;
  private static final Charset UTF_32LE = Charset.forName("UTF-32LE");
  private static final Charset UTF_32BE = Charset.forName("UTF-32BE");

  private NpyCodec() {}

  /** Reads an array from a stream that is known to hold {@code streamBytes}. */
  static StoredArray read(InputStream stream, long streamBytes) throws IOException {
    DataInputStream in = new DataInputStream(stream);
    NpyHeader header = NpyHeader.read(in);
    if (header.type() == 'U' && Arrays.stream(header.shape()).allMatch(length -> length == 1)) {
      Charset charset = header.order().equals(ByteOrder.BIG_ENDIAN) ? UTF_32BE : UTF_32LE;
      String text = new String(in.readNBytes(4 * header.size()), charset);
      return StoredArray.text(text.replace("\0", ""));
    }
    return readValues(in, header, streamBytes);
  }

  /** The numbers that follow a header, of which there is room for {@code streamBytes}. */
  static StoredArray readValues(DataInputStream in, NpyHeader header, long streamBytes)
      throws IOException {
    int count = Arrays.stream(header.shape()).reduce(1, Math::multiplyExact);
    ToDoubleFunction<ByteBuffer> decoder = decoder(header);
    if ((long) count * header.size() > streamBytes) {
      throw new IOException("it holds fewer values than its shape needs");
    }
    boolean complex = header.type() == 'c';
    double[] re = new double[count];
    double[] im = new double[complex ? count : 0];
    ByteBuffer chunk = ByteBuffer.allocate(CHUNK_VALUES * header.size()).order(header.order());
    IntSupplier indices = new StorageOrder(header);
    for (int done = 0; done < count; done++) {
      if (done % CHUNK_VALUES == 0) {
        in.readFully(chunk.array(), 0, Math.min(CHUNK_VALUES, count - done) * header.size());
        chunk.clear();
      }
      int index = indices.getAsInt();
      re[index] = decoder.applyAsDouble(chunk);
      if (complex) {
        im[index] = decoder.applyAsDouble(chunk);
      }
    }
    return switch (header.type()) {
      case 'c' -> new StoredArray(Kind.COMPLEX, header.shape(), i -> re[i], i -> im[i]);
      case 'f' -> StoredArray.real(Kind.REAL, i -> re[i], header.shape());
      case 'b' -> StoredArray.real(Kind.BOOLEAN, i -> re[i], header.shape());
      default -> StoredArray.real(Kind.INTEGER, i -> re[i], header.shape());
    };
  }

  /** Writes an array in C order, which every reader of the format knows. */
  static void write(StoredArray array, boolean single, OutputStream out) throws IOException {
    if (array.kind() == Kind.TEXT) {
      byte[] text = array.asText().getBytes(UTF_32LE);
      int characters = Math.max(1, text.length / 4);
      out.write(header('U', characters, new int[0]).toBytes());
      out.write(Arrays.copyOf(text, 4 * characters));
      return;
    }
    NpyHeader header =
        switch (array.kind()) {
          case COMPLEX -> header('c', single ? 8 : 16, array.shape());
          case INTEGER -> header('i', 8, array.shape());
          case BOOLEAN -> header('b', 1, array.shape());
          default -> header('f', single ? 4 : 8, array.shape());
        };
    out.write(header.toBytes());
    writeValues(array, header, out);
  }

  private static NpyHeader header(char type, int size, int[] shape) {
    return new NpyHeader(ByteOrder.LITTLE_ENDIAN, type, size, false, shape);
  }

  private static void writeValues(StoredArray array, NpyHeader header, OutputStream out)
      throws IOException {
    ByteBuffer chunk = ByteBuffer.allocate(CHUNK_VALUES * header.size()).order(header.order());
    DoubleConsumer real =
        header.typeName().matches("c8|f4") ? x -> chunk.putFloat((float) x) : chunk::putDouble;
    IntSupplier indices = new StorageOrder(header);
    for (int left = array.count(); left > 0; left--) {
      int index = indices.getAsInt();
      double re = array.re().applyAsDouble(index);
      switch (array.kind()) {
        case COMPLEX -> {
          real.accept(re);
          real.accept(array.im().applyAsDouble(index));
        }
        case INTEGER -> chunk.putLong((long) re);
        case BOOLEAN -> chunk.put((byte) re);
        default -> real.accept(re);
      }
      if (!chunk.hasRemaining() || left == 1) {
        out.write(chunk.array(), 0, chunk.position());
        chunk.clear();
      }
    }
  }

  /** What takes the next real number, or part of a complex one, from a buffer. */
  private static ToDoubleFunction<ByteBuffer> decoder(NpyHeader header) {
    if (header.type() == 'O') {
      throw new InputException(
          "holds pickled Python objects, which are never loaded; save it as an array of numbers,"
              + " as with np.asarray(x, dtype=complex)");
    }
    return switch (header.typeName()) {
      case "c16", "f8" -> ByteBuffer::getDouble;
      case "c8", "f4" -> ByteBuffer::getFloat;
      case "i8" -> bytes -> (double) bytes.getLong();
      case "i4" -> ByteBuffer::getInt;
      case "i2" -> ByteBuffer::getShort;
      case "i1", "b1" -> ByteBuffer::get;
      case "u8" -> bytes -> unsigned(bytes.getLong());
      case "u4" -> bytes -> (double) Integer.toUnsignedLong(bytes.getInt());
      case "u2" -> bytes -> Short.toUnsignedInt(bytes.getShort());
      case "u1" -> bytes -> Byte.toUnsignedInt(bytes.get());
      default ->
          throw new InputException(
              "has the NumPy type " + header.typeName() + "; convert it with .astype(complex)");
    };
  }

  private static double unsigned(long value) {
    return value < 0 ? value + 0x1p64 : (double) value;
  }

  /** The indices of a {@link StoredArray}, in the order in which a stream holds their values. */
  private static final class StorageOrder implements IntSupplier {
    private final int[] shape;
    private final int[] fastestFirst;
    private final int[] strides;
    private final int[] counters;
    private int next;

    StorageOrder(NpyHeader header) {
      shape = header.shape();
      int axes = shape.length;
      fastestFirst =
          IntStream.range(0, axes).map(i -> header.fortranOrder() ? i : axes - 1 - i).toArray();
      counters = new int[axes];
      strides = new int[axes];
      Arrays.setAll(strides, axis -> axis == 0 ? 1 : strides[axis - 1] * shape[axis - 1]);
    }

    @Override
    public int getAsInt() {
      int current = next;
      for (int axis : fastestFirst) {
        next += strides[axis];
        if (++counters[axis] < shape[axis]) {
          break;
        }
        next -= strides[axis] * shape[axis];
        counters[axis] = 0;
      }
      return current;
    }
  }
}
