package dev.mislab.model.tables;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.InputException;
import dev.mislab.base.Limits;
import dev.mislab.model.GridSize;
import dev.mislab.model.PatternSet;
import dev.mislab.model.StateTable;
import dev.mislab.model.arrays.PatternFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PatternCsvTest {
  private static final GridSize MS1 = new GridSize(2, 3);

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0,1,2,3,0,1\n3,3,0,2,1,1",
        "\uFEFFsep=;\r\nPatterns for 30 degrees\r\n;;\r\n0;1;2;3;0;1;\r\n\r\n3;3;0;2;1;1;\r\n",
        "0\t1\t2\t3\t0\t1\n# the second\n3\t3\t0\t2\t1\t1\n",
        "  0.0e+00  1.0e+00 2 3 0 1\n  3.0e+00  3 0 2 1 1\n",
        "\"0\", \"1\", 2,\u00a03,0,1\n3,3,0,2,1,1",
        "Slot,A,B,C,D,E,F\n1,0,1,2,3,0,1\nSlot,A,B,C,D,E,F\n2,3,3,0,2,1,1",
        ",0,1,2,3,4,5\n0,0,1,2,3,0,1\n1,3,3,0,2,1,1",
        "e6,e1,note,e2,e3,e4,e5,checked\n1,0,first,1,2,3,0\n1,3,,3,0,2,1,yes",
        "azimuth 30 deg,elevation 0 deg\n0,1,2,3,0,1\n3,3,0,2,1,1",
        "1,2,3,4,5,6\n0,1,2,3,0,1\n3,3,0,2,1,1",
        "# unit: degrees\n0,90,180,270,360,91.5\n\u221290,270,0,-180,90,90",
        "UNIT;RAD\n0;1,57;3,14;4,71;0;1,57\n-1,57;4,71;0;3,14;1,57;1,57",
        "a_deg,b_deg,c_deg,d_deg,e_deg,f_deg\n0,90,180,270,0,90\n270,270,0,180,90,90"
      })
  void everyFormGivesTheSamePatterns(String text) throws IOException {
    assertThat(read(text, MS1, 2).states())
        .isDeepEqualTo(new int[][] {{0, 1, 2, 3, 0, 1}, {3, 3, 0, 2, 1, 1}});
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          title/0,0,0,0,0,0/0,90,180,270,0,90 | 2 | line 3: "90" is not a state | unit: degrees
          0,1.57,0,0,0,0                      | 2 | line 1 | unit: radians
          1,2,3,4,1,2                         | 2 | "4" is not a state | number the states from 0
          1,-1,1,-1,1,1                       | 1 | "-1" is not a state | from 0 to 1
          0,90,180,0,0,90                     | 8 | line 1 | may be states or degrees
          unit: degrees/0,1.57,3.14,0,0,0     | 2 | line 2 | like radians
          unit: radians/0,90,180,0,0,0        | 2 | line 2 | like degrees
          unit: turns/0,0,0,0,0,0             | 2 | line 1 | is not a unit
          0,0,0,0,0,0/# unit: degrees         | 2 | line 2 | above the table
          O,O,O,O,1,1/0,0,0,0,0,0             | 2 | line 1 | element 1 is "O"
          0,0,,0,0,0                          | 2 | line 1 | element 3 is empty
          0,0,0,0,0,0//0,0,0                  | 2 | line 3 | 3 values, but an MS1 of 2x3 needs 6
          only a title                        | 2 | .csv   | has no row of numbers
          """)
  void whatIsWrongOrAmbiguousIsNamed(String text, int bits, String where, String remedy) {
    assertThatThrownBy(() -> read(text.replace('/', '\n'), MS1, bits))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll(where, remedy);
  }

  @Test
  void aSpreadsheetErrorIsNotTakenForAComment() {
    assertThatThrownBy(() -> read("0,0,0,0,0,0\n#REF!,0,0,0,0,0", MS1, 2))
        .hasMessageContaining("line 2: element 1 is \"#REF!\"");
  }

  @Test
  void aFirstRowThatCountsUpwardsNeedsAHeaderIfItCouldBeStates() {
    assertThatThrownBy(() -> read("0,1,2,3,4,5,6,7,8", new GridSize(3, 3), 4))
        .hasMessageContaining("may be a pattern or the numbers of the columns");
  }

  @Test
  void patternsPastTheLimitAreRefused() {
    assertThatThrownBy(() -> read("0,0,0,0,0,1\n".repeat(Limits.SLOTS + 9), MS1, 1))
        .hasMessageContaining("line " + (Limits.SLOTS + 1) + ": more than the limit");
  }

  @Property(tries = 40, seed = "1")
  void whatIsWrittenIsReadBack(
      @ForAll @IntRange(min = 1, max = 9) int slots,
      @ForAll @IntRange(min = 2, max = 40) int elements,
      @ForAll @IntRange(min = 1, max = 10) int bits,
      @ForAll String comment)
      throws IOException {
    PatternSet patterns = PatternSet.dft(slots, elements, StateTable.ideal(bits));
    Path file = Files.createTempFile("mislab", ".csv");
    try {
      PatternCsv.write(file, patterns, comment);
      assertThat(PatternFile.read(file, new GridSize(1, elements), patterns.table()).states())
          .isDeepEqualTo(patterns.states());
    } finally {
      Files.delete(file);
    }
  }

  @Property(tries = 300, seed = "2")
  void anyTextGivesValidStatesOrARefusal(
      @ForAll @StringLength(max = 16) @Chars({'0', '1', '9', ',', ';', '"', '\n', ' ', '-', 'e'})
          String text)
      throws IOException {
    try {
      for (int[] states : read(text, new GridSize(1, 2), 1).states()) {
        assertThat(states).hasSize(2).containsAnyOf(0, 1).doesNotContain(-1, 9);
      }
    } catch (InputException refusal) {
      assertThat(refusal).hasMessageContaining(".csv");
    }
  }

  private static PatternSet read(String text, GridSize ms1, int bits) throws IOException {
    Path file = Files.writeString(Files.createTempFile("mislab", ".csv"), text);
    try {
      return PatternFile.read(file, ms1, StateTable.ideal(bits));
    } finally {
      Files.delete(file);
    }
  }
}
