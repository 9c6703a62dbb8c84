package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.base.Text;
import dev.mislab.model.arrays.StoredArray.Kind;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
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
import us.hebi.matlab.mat.types.Struct;

/**
 * MATLAB's Level 5 format, which {@code save -v6} and {@code save -v7} write.
 *
 * @param structs those loaded so far, since a field cannot be loaded alone
 */
record MatlabFile(Path file, Map<String, EntryHeader> variables, Map<String, Mat5File> structs)
    implements ArraySource {
  static final String SPARSE = "is sparse; save full(x) in its place";
  static final String CELL = "is a cell array; join it into one array with cat";
  static final String STRUCT =
      "is a struct or an object; save its fields as variables, with save -struct";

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
    return new MatlabFile(file, variables, new HashMap<>());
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
    if (name.contains(".")) {
      Array field = find(name).orElseThrow(() -> new IOException(name + " cannot be read"));
      boolean complex = field instanceof Matrix matrix && matrix.isComplex();
      boolean logical = field instanceof Matrix matrix && matrix.isLogical();
      return stored(field, kind(field.getType(), complex, logical), struct(name).getByteOrder());
    }
    EntryHeader header = variables.get(name);
    if (header == null || Arrays.stream(header.getDimensions()).anyMatch(length -> length < 0)) {
      throw new IOException("the size of " + name + " cannot be read");
    }
    Kind kind = kind(header.getType(), header.isComplex(), header.isLogical());
    int[] shape =
        StoredArray.checkedShape(Arrays.stream(header.getDimensions()).asLongStream().toArray());
    long bytes = Arrays.stream(shape).asLongStream().reduce(Double.BYTES, (a, b) -> a * b);
    Mat5File mat = parse(file, other -> other.getName().equals(name), bytes + OBJECT_BYTES);
    return stored(mat.getArray(name), kind, mat.getByteOrder());
  }

  @Override
  public List<String> fields(String path) throws IOException {
    return find(path).orElse(null) instanceof Struct struct && isSingle(struct)
        ? struct.getFieldNames()
        : List.of();
  }

  /** A struct, or whatever lies at a path inside one. */
  private Optional<Array> find(String path) throws IOException {
    List<String> parts = List.of(path.split("\\.", -1));
    EntryHeader header = variables.get(parts.get(0));
    if (header == null
        || header.getType() != MatlabType.Structure
        || Arrays.stream(header.getDimensions()).anyMatch(length -> length != 1)) {
      return Optional.empty();
    }
    Array array = struct(path).getArray(parts.get(0));
    for (String field : parts.subList(1, parts.size())) {
      if (!(array instanceof Struct struct
          && isSingle(struct)
          && struct.getFieldNames().contains(field))) {
        return Optional.empty();
      }
      array = struct.get(field);
    }
    return Optional.of(array);
  }

  private static boolean isSingle(Struct struct) {
    return struct.getType() == MatlabType.Structure && struct.getNumElements() == 1;
  }

  /** The file with only the variable that a path begins with. */
  private Mat5File struct(String path) throws IOException {
    String name = path.replaceFirst("\\..*", "");
    Mat5File mat = structs.get(name);
    if (mat == null) {
      mat =
          parse(
              file,
              other -> other.getName().equals(name),
              (long) Double.BYTES * Limits.TENSOR_ENTRIES);
      structs.put(name, mat);
    }
    return mat;
  }

  private static StoredArray stored(Array array, Kind kind, ByteOrder order) {
    if (array instanceof Char text) {
      return lines(text, order);
    }
    Matrix matrix = (Matrix) array;
    int[] shape =
        StoredArray.checkedShape(Arrays.stream(array.getDimensions()).asLongStream().toArray());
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

  private static Kind kind(MatlabType type, boolean complex, boolean logical) {
    return switch (type) {
      case Sparse -> throw new InputException(SPARSE);
      case Cell -> throw new InputException(CELL);
      case Structure, Object, Function, Opaque -> throw new InputException(STRUCT);
      case Character -> Kind.TEXT;
      case Double, Single -> complex ? Kind.COMPLEX : Kind.REAL;
      default -> {
        Kind real = logical ? Kind.BOOLEAN : Kind.INTEGER;
        yield complex ? Kind.COMPLEX : real;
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
