package dev.mislab.model.arrays;

import dev.mislab.base.Text;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.tables.PatternCsv;
import java.nio.file.Path;
import java.util.function.DoubleConsumer;

/** A codebook: a table, hexadecimal words, or an array in a NumPy or MATLAB file. */
public final class PatternFile {
  private PatternFile() {}

  public static PatternSet read(Path file, GridSize ms1, StateTable table) {
    return read(file, ms1, table, roundedRad -> {});
  }

  /** A phase becomes the nearest state, and {@code onRoundedRad} is told how far that is. */
  public static PatternSet read(
      Path file, GridSize ms1, StateTable table, DoubleConsumer onRoundedRad) {
    return isArrayFile(file)
        ? PatternArray.read(file, ms1, table, onRoundedRad)
        : PatternCsv.read(file, ms1, table, onRoundedRad);
  }

  /** Whether a file has a {@code C} of complex gains, as opposed to states or phases. */
  public static boolean holdsGains(Path file) {
    if (!isArrayFile(file)) {
      return false;
    }
    ArrayFile arrays = ArrayFile.read(file);
    return arrays.has("C")
        && (arrays.has(GainsArray.UNIT_ARRAY)
            ? arrays.text(GainsArray.UNIT_ARRAY).equals("gains")
            : !GainsArray.needsUnit(arrays.patterns("C")));
  }

  private static boolean isArrayFile(Path file) {
    return Text.lower(file.toString()).matches("(?s).*\\.(npz|npy|mat)");
  }
}
