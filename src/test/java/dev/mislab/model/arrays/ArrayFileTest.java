package dev.mislab.model.arrays;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArrayFileTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"a.npz", "a.mat", "A.MAT"})
  void everyKindOfValueComesBack(String name) throws IOException {
    Path file = folder.resolve(name);
    List<Complex> theta = List.of(new Complex(1, -2), new Complex(1e-300, 3));
    ArrayFile.write(
        file,
        new NamedArrays()
            .put("theta", theta)
            .put("std", new double[] {0.5, 0.25})
            .put("table", new double[][] {{1, 2, 3}, {4, 5, 6}})
            .put("positions", new int[] {1, 49})
            .put("noise", 0.125)
            .put("simulated", true)
            .put("blank", "")
            .put("name", "Pr\u00fcfstand"));

    ArrayFile read = ArrayFile.read(file);
    assertThat(read.vector("theta")).isEqualTo(theta);
    assertThat(read.numbers("std")).containsExactly(0.5, 0.25);
    assertThat(read.matrix("table").re(1)).containsExactly(4, 5, 6);
    assertThat(read.integers("positions")).containsExactly(1, 49);
    assertThat(read.number("noise")).isEqualTo(0.125);
    assertThat(read.flag("simulated")).isTrue();
    assertThat(read.text("blank")).isEmpty();
    assertThat(read.text("name")).isEqualTo("Pr\u00fcfstand");
  }

  @Property(tries = 40, seed = "1")
  void anyTensorComesBackExactly(
      @ForAll @IntRange(min = 1, max = 4) int rx,
      @ForAll @IntRange(min = 1, max = 3) int tx,
      @ForAll @IntRange(min = 1, max = 90) int slots,
      @ForAll @IntRange(min = 1, max = 9) int positions,
      @ForAll boolean matlab)
      throws IOException {
    Path file = Files.createTempFile("mislab", matlab ? ".mat" : ".npz");
    try {
      ArrayFile.write(file, new NamedArrays().put("Y", Counted.tensor(rx, tx, slots, positions)));
      Counted.assertIs(TestArrays.tensor(ArrayFile.read(file), "Y"), rx, tx, slots, positions);
    } finally {
      Files.delete(file);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.npz", "a.mat"})
  void aFileCutAnywhereIsRefused(String name) throws IOException {
    Path file = folder.resolve(name);
    ArrayFile.write(file, new NamedArrays().put("C", random(3, 2)));
    byte[] whole = Files.readAllBytes(file);
    for (int length = 0; length < whole.length; length++) {
      Files.write(file, Arrays.copyOf(whole, length));
      assertThatThrownBy(() -> ArrayFile.read(file).matrix("C"))
          .isInstanceOf(InputException.class)
          .hasMessageContaining(name);
    }
  }

  @Test
  void theSameArraysGiveTheSameArchive() throws IOException {
    NamedArrays arrays = new NamedArrays().put("C", random(3, 2));
    ArrayFile.write(folder.resolve("a.npz"), arrays);
    ArrayFile.write(folder.resolve("b.npz"), arrays);
    assertThat(folder.resolve("a.npz")).hasSameBinaryContentAs(folder.resolve("b.npz"));
  }

  @Test
  void aRefusedWriteLeavesNothing() {
    NamedArrays arrays = new NamedArrays().put("my array", 1);
    assertThatThrownBy(() -> ArrayFile.write(folder.resolve("a.csv"), arrays))
        .hasMessageContaining("must end in .npz");
    assertThatThrownBy(() -> ArrayFile.write(folder.resolve("a.mat"), arrays))
        .hasMessageContaining("cannot name a MATLAB variable");
    assertThat(folder).isEmptyDirectory();
  }

  private static ComplexMatrix random(int rows, int columns) {
    SplittableRandom random = new SplittableRandom(1);
    return ComplexMatrix.of(rows, columns, (r, c) -> Complex.gaussian(random));
  }
}
