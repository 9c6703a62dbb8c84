package dev.mislab.format;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.format.StoredArray.Kind;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.Deflater;
import us.hebi.matlab.mat.format.BufferAllocator;
import us.hebi.matlab.mat.format.Mat5;
import us.hebi.matlab.mat.format.Mat5File;
import us.hebi.matlab.mat.format.Mat5Reader.EntryFilter;
import us.hebi.matlab.mat.format.Mat5Reader.EntryHeader;
import us.hebi.matlab.mat.types.Array;
import us.hebi.matlab.mat.types.Char;
import us.hebi.matlab.mat.types.MatlabType;
import us.hebi.matlab.mat.types.Matrix;
import us.hebi.matlab.mat.types.Sink;
import us.hebi.matlab.mat.types.Sinks;
import us.hebi.matlab.mat.types.Source;
import us.hebi.matlab.mat.types.Sources;

/** MATLAB's Level 5 format, which {@code save -v6} and {@code save -v7} write. */
record MatlabFile(Path file, Map<String, EntryHeader> variables) implements ArraySource {
  private static final Pattern VARIABLE_NAME = Pattern.compile("[A-Za-z][A-Za-z0-9_]{0,62}");

  /** Room for the strings and tables of a workspace, which the library loads unasked. */
  private static final long OBJECT_BYTES = 256L << 20;

  static MatlabFile open(Path file) throws IOException {
    MatFraming.check(file);
    Map<String, EntryHeader> variables = new LinkedHashMap<>();
    EntryFilter listing =
        header -> {
          variables.put(header.getName(), header);
          return false;
        };
    parse(file, listing, OBJECT_BYTES).close();
    return new MatlabFile(file, variables);
  }

  static void write(NamedArrays arrays, OutputStream out) throws IOException {
    Mat5File mat = Mat5.newMatFile();
    for (Map.Entry<String, StoredArray> array : arrays.entries().entrySet()) {
      if (!VARIABLE_NAME.matcher(array.getKey()).matches()) {
        throw new InputException(
            Text.quote(array.getKey()) + " cannot name a MATLAB variable; rename that array");
      }
      mat.addArray(array.getKey(), toMatlab(array.getValue()));
    }
    try (Sink sink = Sinks.wrapNonSeeking(out)) {
      Mat5.newWriter(sink).setDeflateLevel(Deflater.NO_COMPRESSION).writeMat(mat);
    }
  }

  @Override
  public List<String> names() {
    return List.copyOf(variables.keySet());
  }

  @Override
  public StoredArray load(String name) throws IOException {
    EntryHeader header = variables.get(name);
    if (header == null || Arrays.stream(header.getDimensions()).anyMatch(length -> length < 0)) {
      throw new IOException("the size of " + name + " cannot be read");
    }
    Kind kind = kind(header);
    int[] shape =
        StoredArray.checkedShape(Arrays.stream(header.getDimensions()).asLongStream().toArray());
    long bytes = Arrays.stream(shape).asLongStream().reduce(Double.BYTES, (a, b) -> a * b);
    Mat5File mat = parse(file, other -> other.getName().equals(name), bytes + OBJECT_BYTES);
    Array array = mat.getArray(name);
    if (array instanceof Char text) {
      return lines(text, mat.getByteOrder());
    }
    Matrix matrix = mat.getMatrix(name);
    return kind == Kind.COMPLEX
        ? new StoredArray(kind, shape, matrix::getDouble, matrix::getImaginaryDouble)
        : StoredArray.real(kind, matrix::getDouble, shape);
  }

  @Override
  public boolean dropsTrailingAxes() {
    return true;
  }

  /** The rows of a character matrix, one a line. */
  private static StoredArray lines(Char text, ByteOrder order) {
    // The library swaps the bytes of each character in a big-endian file.
    if (text.getNumDimensions() > 2 || order.equals(ByteOrder.BIG_ENDIAN)) {
      throw new InputException("is text in a form that cannot be read; save it again, as one row");
    }
    return StoredArray.text(
        IntStream.range(0, text.getNumRows())
            .mapToObj(text::getRow)
            .collect(Collectors.joining("\n")));
  }

  private static Kind kind(EntryHeader header) {
    return switch (header.getType()) {
      case Sparse -> throw new InputException("is sparse; save full(x) in its place");
      case Cell -> throw new InputException("is a cell array; join it into one array with cat");
      case Structure, Object, Function, Opaque ->
          throw new InputException(
              "is a struct or an object; save its fields as variables, with save -struct");
      case Character -> Kind.TEXT;
      case Double, Single -> header.isComplex() ? Kind.COMPLEX : Kind.REAL;
      default -> {
        Kind real = header.isLogical() ? Kind.BOOLEAN : Kind.INTEGER;
        yield header.isComplex() ? Kind.COMPLEX : real;
      }
    };
  }

  private static Mat5File parse(Path file, EntryFilter filter, long maxBytes) throws IOException {
    try (Source source = Sources.openStreamingFile(file.toFile())) {
      return Mat5.newReader(source)
          .disableSubsystemProcessing()
          .setBufferAllocator(new BoundedHeap(maxBytes))
          .setEntryFilter(filter)
          .readMat();
    } catch (IOException e) {
      throw new IOException("a variable cannot be read", e);
    }
  }

  /** Lists become columns, and whole numbers become doubles, as MATLAB's users expect. */
  private static Array toMatlab(StoredArray array) {
    if (array.kind() == Kind.TEXT) {
      return Mat5.newString(array.asText());
    }
    boolean logical = array.kind() == Kind.BOOLEAN;
    boolean complex = array.kind() == Kind.COMPLEX;
    Matrix matrix =
        Mat5.newNumerical(
            array.padded(2).shape(),
            logical ? MatlabType.UInt8 : MatlabType.Double,
            logical,
            complex,
            new BoundedHeap(Integer.MAX_VALUE));
    int count = array.count();
    for (int i = 0; i < count; i++) {
      matrix.setDouble(i, array.re().applyAsDouble(i));
      if (complex) {
        matrix.setImaginaryDouble(i, array.im().applyAsDouble(i));
      }
    }
    return matrix;
  }

  /** Heap buffers, which need no closing, of no more than the declared shape can need. */
  private record BoundedHeap(long maxBytes) implements BufferAllocator {
    @Override
    public ByteBuffer allocate(int bytes) {
      if (bytes > maxBytes) {
        throw new IllegalArgumentException("a variable is larger than its shape");
      }
      return ByteBuffer.allocate(bytes);
    }

    @Override
    public void release(ByteBuffer buffer) {
      // The garbage collector frees it.
    }
  }
}
