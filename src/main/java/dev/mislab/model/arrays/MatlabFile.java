package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.model.arrays.StoredArray.Kind;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.zip.Deflater;
import us.hebi.matlab.mat.format.BufferAllocator;
import us.hebi.matlab.mat.format.Mat5;
import us.hebi.matlab.mat.format.Mat5File;
import us.hebi.matlab.mat.types.Array;
import us.hebi.matlab.mat.types.MatlabType;
import us.hebi.matlab.mat.types.Matrix;
import us.hebi.matlab.mat.types.Sink;
import us.hebi.matlab.mat.types.Sinks;

/** Writes MATLAB's Level 5 format, and says what to do about variables that are not read. */
final class MatlabFile {
  static final String SPARSE = "is sparse; save full(x) in its place";

  static final String STRUCT =
      "is a struct or an object; save its fields as variables, with save -struct";

  private static final Pattern VARIABLE_NAME = Pattern.compile("[A-Za-z][A-Za-z0-9_]{0,62}");

  private MatlabFile() {}

  /** Why a variable of one of MATLAB's classes that hold no plain array is not read. */
  static String refusalOf(String matlabClass) {
    return switch (matlabClass) {
      case "cell" -> "is a cell array; join it into one array with cat";
      case "string" ->
          "is a string in double quotes, which only MATLAB reads; write it in single quotes, or convert it with char";
      default -> STRUCT;
    };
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
            new Heap());
    int count = array.count();
    for (int i = 0; i < count; i++) {
      matrix.setDouble(i, array.re().applyAsDouble(i));
      if (complex) {
        matrix.setImaginaryDouble(i, array.im().applyAsDouble(i));
      }
    }
    return matrix;
  }

  /** Heap buffers, which need no closing. */
  private record Heap() implements BufferAllocator {
    @Override
    public ByteBuffer allocate(int bytes) {
      return ByteBuffer.allocate(bytes);
    }

    @Override
    public void release(ByteBuffer buffer) {
      // The garbage collector frees it.
    }
  }
}
