package dev.mislab.model.arrays;

import dev.mislab.base.InputException;
import java.io.IOException;
import java.util.Map;

/**
 * Something that an array file holds under a name. Only what is asked for is loaded, so the rest
 * may be anything.
 *
 * @param fields those of a single struct, and none for anything else
 */
record Variable(Loader<StoredArray> array, Loader<Map<String, Variable>> fields) {
  /** Structs are searched this many levels down. */
  static final int DEEPEST = 4;

  /**
   * Throws an {@link IOException} if the file is damaged, and an {@link InputException}, whose
   * message follows the array's name, for a kind of array that is not read.
   */
  interface Loader<T> {
    T load() throws IOException;
  }

  static Variable of(Loader<StoredArray> array) {
    return new Variable(array, Map::of);
  }

  static Variable struct(Loader<Map<String, Variable>> fields) {
    return new Variable(refused(MatlabFile.STRUCT).array(), fields);
  }

  static Variable refused(String reason) {
    return of(
        () -> {
          throw new InputException(reason);
        });
  }
}
