package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Tensor;
import dev.mislab.model.NumberType;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * One array on its way to or from a file. Entries are indexed with the first axis running fastest,
 * as in MATLAB. A single value has no axes, and text is one axis of UTF-16 code units.
 */
record StoredArray(Kind kind, int[] shape, IntToDoubleFunction re, IntToDoubleFunction im) {
  enum Kind {
    COMPLEX,
    REAL,
    INTEGER,
    BOOLEAN,
    TEXT
  }

  /** An array with no imaginary part. */
  static StoredArray real(Kind kind, IntToDoubleFunction re, int... shape) {
    return new StoredArray(kind, shape, re, index -> 0);
  }

  static StoredArray text(String text) {
    return real(Kind.TEXT, text::charAt, text.length());
  }

  /** An array whose first axis runs fastest, from a stream that has room for so many bytes. */
  static StoredArray read(DataInputStream in, NumberType type, int[] shape, long streamBytes)
      throws IOException {
    NumberType.Decoder decoder = type.decoder();
    int size = type.size();
    long length = (long) size * Arrays.stream(shape).reduce(1, Math::multiplyExact);
    if (length > streamBytes) {
      throw new IOException("it holds fewer values than its shape needs");
    }
    ByteBuffer bytes = ByteBuffer.allocate((int) length).order(type.order());
    in.readFully(bytes.array());
    IntToDoubleFunction re = i -> decoder.at(bytes, i * size);
    return switch (type.letter()) {
      case 'c' ->
          new StoredArray(Kind.COMPLEX, shape, re, i -> decoder.at(bytes, i * size + size / 2));
      case 'f' -> real(Kind.REAL, re, shape);
      case 'b' -> real(Kind.BOOLEAN, re, shape);
      default -> real(Kind.INTEGER, re, shape);
    };
  }

  /** Matrices of one size, each taken column by column. */
  static StoredArray of(List<ComplexMatrix> slabs, int... shape) {
    int rows = slabs.get(0).rows();
    int each = rows * slabs.get(0).columns();
    return new StoredArray(
        Kind.COMPLEX,
        shape,
        i -> slabs.get(i / each).re(i % rows)[i % each / rows],
        i -> slabs.get(i / each).im(i % rows)[i % each / rows]);
  }

  /** The reverse of {@link #of}. */
  List<ComplexMatrix> slabs(int rows, int columns) {
    return IntStream.range(0, count() / rows / columns)
        .mapToObj(u -> ComplexMatrix.of(rows, columns, (r, c) -> at(r + rows * (c + columns * u))))
        .toList();
  }

  /** As rx x tx x S x U, which must be as many entries. */
  Tensor tensor(int[] axes) {
    Tensor y = new Tensor(axes[0], axes[1], axes[2], axes[3]);
    int index = 0;
    for (int u = 0; u < y.positions(); u++) {
      for (int s = 0; s < y.slots(); s++) {
        for (int pair = 0; pair < y.rx() * y.tx(); pair++) {
          y.slab(u).set(pair, s, at(index++));
        }
      }
    }
    return y;
  }

  /** The same array with its axes in reverse, which turns C order into this one and back. */
  StoredArray transposed() {
    IntUnaryOperator source =
        i -> {
          int index = 0;
          for (int axis = shape.length - 1, rest = i; axis >= 0; rest /= shape[axis--]) {
            index = index * shape[axis] + rest % shape[axis];
          }
          return index;
        };
    return view(reversed(shape), source);
  }

  static int[] reversed(int[] shape) {
    return IntStream.range(0, shape.length).map(axis -> shape[shape.length - 1 - axis]).toArray();
  }

  private StoredArray view(int[] axes, IntUnaryOperator source) {
    return new StoredArray(
        kind,
        axes,
        i -> re.applyAsDouble(source.applyAsInt(i)),
        i -> im.applyAsDouble(source.applyAsInt(i)));
  }

  /** The shape that a file declares, if it is within the limit. */
  static int[] checkedShape(long[] shape) {
    double entries = Arrays.stream(shape).asDoubleStream().reduce(1, (a, b) -> a * Math.max(b, 1));
    if (entries > Limits.TENSOR_ENTRIES) {
      throw InputException.of(
          "is %s, past the limit of %d entries; keep fewer positions, slots or antennas",
          describe(shape), Limits.TENSOR_ENTRIES);
    }
    return Arrays.stream(shape).mapToInt(Math::toIntExact).toArray();
  }

  Complex at(int index) {
    return new Complex(re.applyAsDouble(index), im.applyAsDouble(index));
  }

  int count() {
    return Arrays.stream(shape).reduce(1, Math::multiplyExact);
  }

  /** The same entries with axes of length 1 added at the end, until there are enough. */
  StoredArray padded(int axes) {
    int[] longer = new int[Math.max(axes, shape.length)];
    Arrays.setAll(longer, axis -> axis < shape.length ? shape[axis] : 1);
    return new StoredArray(kind, longer, re, im);
  }

  /** Whether it has whole numbers, such as times in nanoseconds, that a double has rounded. */
  boolean isRounded() {
    return kind == Kind.INTEGER
        && IntStream.range(0, count()).anyMatch(i -> Math.abs(re.applyAsDouble(i)) >= 0x1p53);
  }

  String asText() {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < count(); i++) {
      text.append((char) re.applyAsDouble(i));
    }
    return text.toString();
  }

  /** The rows of a matrix of characters, one a line. */
  StoredArray lines() {
    StringBuilder text = new StringBuilder();
    for (int row = 0; row < shape[0]; row++) {
      text.append(row > 0 ? "\n" : "");
      for (int i = row; i < count(); i += shape[0]) {
        text.append((char) re.applyAsDouble(i));
      }
    }
    return text(text.toString());
  }

  String describeShape() {
    return describe(Arrays.stream(shape).asLongStream().toArray());
  }

  private static String describe(long[] shape) {
    return switch (shape.length) {
      case 0 -> "a single value";
      case 1 -> "a list of " + shape[0];
      default -> Arrays.stream(shape).mapToObj(Long::toString).collect(Collectors.joining(" x "));
    };
  }

  /** Arrays of one shape, along one more axis at the end. */
  static StoredArray stack(List<StoredArray> parts) {
    StoredArray first = parts.get(0);
    int count = first.count();
    int[] shape = Arrays.copyOf(first.shape, first.shape.length + 1);
    shape[first.shape.length] = parts.size();
    return new StoredArray(
        first.kind,
        shape,
        i -> parts.get(i / count).re.applyAsDouble(i % count),
        i -> parts.get(i / count).im.applyAsDouble(i % count));
  }

  /** One of the {@code count} parts of a stack. MATLAB adds and drops last axes of length 1. */
  StoredArray part(int index, int count) {
    int last = shape.length == 2 && shape[1] == 1 && count > 1 ? 0 : shape.length - 1;
    boolean hasAxis = last >= 0 && shape[last] == count;
    if (!hasAxis && count > 1) {
      throw InputException.of(
          "is %s, but its last axis must be the %d values of frequencies_hz",
          describeShape(), count);
    }
    int first = index * (count() / count);
    return view(hasAxis ? Arrays.copyOf(shape, last) : shape, i -> first + i);
  }
}
