package dev.mislab.model.arrays;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.math.Tensor;
import dev.mislab.model.GridSize;
import java.nio.file.Path;
import java.util.Optional;

/** Short ways for tests to read array files. */
public final class TestArrays {
  private TestArrays() {}

  /** An rx x tx x S x U array, as it is stored. */
  public static Tensor tensor(ArrayFile file, String name) {
    StoredArray array = file.isMatlab() ? file.finite(name).padded(4) : file.finite(name);
    assertThat(array.shape()).as("the axes of " + name).hasSize(4);
    return array.tensor(array.shape());
  }

  /** A measurement of which the user says only the sizes of the layers. */
  public static MeasurementFile measurement(
      Path file, Optional<GridSize> ms1, Optional<GridSize> ms2) {
    return MeasurementFile.read(
        file,
        new ArrayReading(
            ms1, ms2, Optional.empty(), Optional.empty(), Optional.empty(), Optional.empty()));
  }
}
