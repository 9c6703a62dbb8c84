package dev.mislab.model.arrays;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The fields of one struct, as if they were a file's variables. */
record StructSource(ArraySource outer, String path, List<String> names) implements ArraySource {
  private static final int DEEPEST = 4;

  /** The paths of the structs that have a field of one of these names. */
  static List<String> holding(ArraySource source, List<String> wanted) throws IOException {
    List<String> found = new ArrayList<>();
    List<String> level = source.names();
    for (int depth = 0; depth < DEEPEST; depth++) {
      List<String> below = new ArrayList<>();
      for (String path : level) {
        List<String> fields = source.fields(path);
        if (!Collections.disjoint(fields, wanted)) {
          found.add(path);
        }
        fields.forEach(field -> below.add(path + "." + field));
      }
      level = below;
    }
    return found;
  }

  @Override
  public StoredArray load(String name) throws IOException {
    return outer.load(path + "." + name);
  }

  @Override
  public List<String> fields(String name) throws IOException {
    return outer.fields(path + "." + name);
  }

  @Override
  public boolean dropsTrailingAxes() {
    return outer.dropsTrailingAxes();
  }
}
