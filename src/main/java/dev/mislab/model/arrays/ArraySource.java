package dev.mislab.model.arrays;

import java.io.IOException;
import java.util.List;

/** A file of named arrays. Only those asked for are loaded, so the rest may be anything. */
interface ArraySource {
  List<String> names();

  /**
   * Loads one of {@link #names}.
   *
   * @throws IOException if the file is damaged
   * @throws dev.mislab.base.InputException with a message that follows the array's name
   */
  StoredArray load(String name) throws IOException;

  /**
   * The fields of a single struct, and none for anything else. A field is loaded by a path such as
   * {@code data.Y}.
   */
  List<String> fields(String path) throws IOException;

  /** Whether the format drops axes of length 1 from the end of a shape. */
  boolean dropsTrailingAxes();
}
