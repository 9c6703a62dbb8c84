package dev.mislab.model.arrays;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.testing.Scripts;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Codebooks in the forms that labs keep them in. A slash stands for a line break. */
class PatternFileTest {
  private static final GridSize MS1 = new GridSize(2, 3);
  private static final int[][] STATES = {{0, 1, 2, 3, 0, 1}, {3, 3, 0, 2, 1, 1}};

  @TempDir static Path folder;

  @BeforeAll
  static void saveArrays() {
    Scripts.python(
        folder,
        """
        import numpy as np
        from scipy.io import savemat
        flat = np.array([[0, 1, 2, 3, 0, 1], [3, 3, 0, 2, 1, 1]])
        grids = flat.reshape(2, 2, 3)
        np.savez('flat.npz', flat)
        np.savez('grids.npz', patterns=90 * grids, unit='degrees', angles=np.arange(6))
        np.savez('gains.npz', C=np.exp(0.5j * np.pi * flat))
        savemat('grids.mat', {'lab': {'codebook': grids.transpose(1, 2, 0)}})
        savemat('columns.mat', {'book': grids.transpose(0, 2, 1).reshape(2, 6), 'order': 'columns'})
        savemat('flat.mat', {'book': flat})
        np.savez('degrees.npz', 90 * flat)
        np.savez('two.npz', a=flat, b=flat)
        np.savez('turned.npz', np.zeros((5, 3, 2)))
        np.savez('cube.npz', np.zeros((2, 2, 2)))
        np.savez('bits.npz', C=flat % 2, c_unit='states', phase_bits=1)
        np.savez('off.npz', C=flat % 2, c_unit='gains')
        np.savez('units.npz', C=flat, unit='states', c_unit='radians')
        np.savez('shape.npz', C=flat, ms1=[3, 2])
        np.savez('words.npz', patterns=['0x1B1', '0xF25'])
        np.savez('declared.npz', C=flat, unit='states', c_unit='states', phase_bits=2, ms1=[2, 3])
        """);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"flat.npz", "grids.npz", "gains.npz", "declared.npz", "grids.mat", "columns.mat"})
  void everyArrayGivesTheSamePatterns(String name) {
    assertThat(PatternFile.read(folder.resolve(name), MS1, StateTable.ideal(2)).states())
        .isDeepEqualTo(STATES);
  }

  @ParameterizedTest
  @CsvSource({
    "flat.mat, 2x3, order = 'rows' or order = 'columns'",
    "degrees.npz, 2x3, under the name unit",
    "two.npz, 2x3, several arrays",
    "bits.npz, 2x3, for phase_bits = 1",
    "off.npz, 2x3, a gain of 0",
    "units.npz, 2x3, but radians by c_unit",
    "shape.npz, 2x3, is for ms1 = 3x2",
    "words.npz, 2x3, in a text file",
    "turned.npz, 2x3, S x 2 x 3 or 2 x 3 x S",
    "cube.npz, 2x2, the first axis or the last"
  })
  void anArrayWithTwoReadingsIsRefused(String name, String ms1, String reason) {
    assertThatThrownBy(
            () -> PatternFile.read(folder.resolve(name), GridSize.parse(ms1), StateTable.ideal(2)))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(reason);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "# bit order: msb first/0x1B1/0xF25",
        "Bit order;LSB first/name;word/left;0x4e4/right;!0X58F",
        "Beams/bit order: msb first/1,1b1/2,F25",
        "bit order: msb first/beam;word/left;1B1/right;F25",
        "bit order: msb first/0b110110001/111100100101",
        "bit order: msb first/order: columns/0x349/0xED1",
        "order: columns/0,3,1,0,2,1/3,2,3,1,0,1",
        "# order = 'cols'/0,3,1,0,2,1/3,2,3,1,0,1",
        "# column-major, from MATLAB/order,columns/0,3,1,0,2,1/3,2,3,1,0,1",
        "# order: by azimuth/e11,e12,e13,e21,e22,e23/0,1,2,3,0,1/3,3,0,2,1,1",
        "pin14,pin27,pin22,pin10,pin19,pin11/0,1,2,3,0,1/3,3,0,2,1,1",
        "r1c1,r2c1,r1c2,r2c2,r1c3,r2c3/0,3,1,0,2,1/3,2,3,1,0,1",
        "r1c1,r2c1,r1c2,r2c2,r1c3,r2c3/-,-,-,-,-,-/0,3,1,0,2,1/3,2,3,1,0,1",
        "# r0c0 r1c0 r0c1 r1c1 r0c2 r1c2/0 3 1 0 2 1/3 2 3 1 0 1",
        "n,Col 1 Row 1,Col 1 Row 2,Col 2 Row 1,Col 2 Row 2,Col 3 Row 1,Col 3 Row 2/1,0,3,1,0,2,1/2,3,2,3,1,0,1",
        "e1_1,e1_2,e1_3,e2_1,e2_2,e2_3/0,1,2,3,0,1/3,3,0,2,1,1"
      })
  void everyTextGivesTheSamePatterns(String text) throws IOException {
    assertThat(read(text, MS1, 2)).isDeepEqualTo(STATES);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      0x1B1/0xF25                         | "bit order: msb first" or "bit order: lsb first"
      1B1/F25                             | one hexadecimal word a line
      bit order: msb first/0x1G1/0xF25    | line 2: "0x1G1" is not a hexadecimal word
      bit order: msb first/1G1/F25        | line 2: "1G1" is not a hexadecimal word
      bit order: msb first/0x1B1/0x1F25   | has 13 bits, but 6 elements of 2 bits need 12
      bit order: msb first/0x1B/0x25      | the longest word has 8 bits
      bit order: msb first/433/125        | hexadecimal or decimal
      bit order: msb first/0x01,0xB1      | must be one word
      bit order: big/0x1B1                | must be "msb first" or "lsb first"
      0,0,0,0,0,1/order: columns          | above the patterns
      r1c1,r1c2,r2c1,r2c2,r3c1,r3c2/0,0,0,0,0,1 | each row and column of an MS1 of 2x3
      e1_1,e2_1,e1_2,e2_2,e1_3,e2_3/0,0,0,0,0,1 | the first number or the second
      e11,e21,e12,e22,e13,e23/0,0,0,0,0,1 | such as "e21" the row may be
      order: columns (MATLAB)/0,0,0,0,0,1 | line 1: the elements may be numbered
      /# saved column-wise/0,0,0,0,0,1    | "order: rows" or "order: columns"
      order: rows/order: columns          | declared the other way
      bit order: msb/bit order: lsb       | declared the other way
      bit order: msb/a,1.00E+05/b,F25     | line 2: "1.00E+05" is not a hexadecimal word
      bit order: msb/01-Dec/F25           | line 2: "01-Dec" is not a hexadecimal word
      bit order: msb/3877/0433            | If it is decimal
      """)
  void whatIsWrongOrAmbiguousIsNamed(String text, String reason) {
    assertThatThrownBy(() -> read(text, MS1, 2))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(reason);
  }

  @Property(tries = 40, seed = "1")
  void wordsOfAnyLengthAreReadBack(
      @ForAll @IntRange(min = 2, max = 70) int elements,
      @ForAll @IntRange(min = 1, max = 5) int bits,
      @ForAll boolean highFirst)
      throws IOException {
    int[] states = PatternSet.random(1, elements, StateTable.ideal(bits), elements).states()[0];
    BigInteger word = BigInteger.ZERO;
    for (int m = 0; m < elements; m++) {
      word = word.shiftLeft(bits).add(BigInteger.valueOf(states[highFirst ? m : elements - 1 - m]));
    }
    String text =
        Text.format(
            "bit order: %s first/0x%0" + (elements * bits + 3) / 4 + "x",
            highFirst ? "msb" : "lsb",
            word);
    assertThat(read(text, new GridSize(1, elements), bits)[0]).isEqualTo(states);
  }

  private static int[][] read(String text, GridSize ms1, int bits) throws IOException {
    Path file = Files.writeString(Files.createTempFile("mislab", ".csv"), text.replace('/', '\n'));
    try {
      return PatternFile.read(file, ms1, StateTable.ideal(bits)).states();
    } finally {
      Files.delete(file);
    }
  }
}
