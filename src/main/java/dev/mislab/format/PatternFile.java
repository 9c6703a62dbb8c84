package dev.mislab.format;

import dev.mislab.base.Text;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import java.nio.file.Path;

/** A codebook: a table, hexadecimal words, or an array in a NumPy or MATLAB file. */
public final class PatternFile {
  private PatternFile() {}

  public static PatternSet read(Path file, GridSize ms1, StateTable table) {
    return Text.lower(file.toString()).matches("(?s).*\\.(npz|npy|mat)")
        ? PatternArray.read(file, ms1, table)
        : PatternCsv.read(file, ms1, table);
  }
}
