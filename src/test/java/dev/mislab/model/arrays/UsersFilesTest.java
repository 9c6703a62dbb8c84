package dev.mislab.model.arrays;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Resources;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import dev.mislab.model.tables.PatternUnit;
import dev.mislab.testing.Scripts;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that NumPy, SciPy and Octave really wrote. */
class UsersFilesTest {
  @TempDir static Path folder;

  @BeforeAll
  static void saveWithPython() {
    Scripts.python(
        folder, "h5py, numpy, scipy", Resources.text(UsersFilesTest.class, "users_files.py"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "plain.npz",
        "compressed.npz",
        "fortran.npz",
        "single.npz",
        "big-endian.npz",
        "integer.npz",
        "extras.npz",
        "version2.npz",
        "scipy.mat",
        "scipy-single.mat",
        "scipy-compressed.mat",
        "v73.mat",
        "v73-struct.mat",
        "in-struct.mat",
        "workspace.mat",
        "enumeration.mat",
        "odd-types.mat",
        "strings.mat",
        "wide.mat",
        "wrong-d.npz"
      })
  void everyWayOfSavingGivesTheSameMeasurement(String name) {
    assertIsTheMeasurement(read(name));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          no-c.npz              | no array named C (it holds "Y", "c")
          three-axes.npz        | Y is 2 x 3 x 4, but must be rx x tx x slots x positions
          transposed-c.npz      | C is 6 x 4
          too-few-positions.npz | list the measured ones in `positions`
          positions-from-0.npz  | from 1 to 5
          half-positions.npz    | positions must hold whole numbers
          all-nan.npz           | Y holds NaN or infinity, first at (1, 1, 1, 1)
          decibels.npz          | must be complex and linear
          one-side.npz          | reshape it to 3 x 1 x 4 x 5 or to 1 x 3 x 4 x 5
          three-axes.npz        | --ms2 none
          two-structs.mat       | "a" and "b"; choose one with --struct
          logical.npz           | states (add --c-unit states --phase-bits N) or the gains
          degrees.npz           | --phase-bits N) or degrees (add --c-unit degrees)
          radians.npz           | radians (add --c-unit radians)
          unconverted.npz       | convert x to radians first
          zero.npz              | Y is all zero;
          zero-c.npz            | C is all zero
          empty.npz             | Y is empty
          pickled.npz           | Y holds pickled Python objects
          records.npz           | Y holds records
          half.npz              | C has the NumPy type f2
          other-ms1.npz         | ms1 is 2x3, not 1x6
          newer.npz             | written by a newer mislab
          route.npz             | route must list each measured position once
          one.npy               | np.savez
          huge.npz              | past the limit of 67108864 entries
          hollow.npz            | fewer values than its shape needs
          sparse.mat            | C is sparse
          struct.mat            | save -struct
          v4.mat                | '-v7'
          absent.npz            | does not exist
          """)
  void whatIsWrongIsNamed(String name, String reason) {
    assertRefused(name, reason);
  }

  @Test
  void octaveFilesAreReadOrTheSaveOptionIsNamed() {
    Scripts.octave(
        folder,
        """
        Y = permute(reshape(0:119, 5, 4, 3, 2), [4 3 2 1]) * (1 - 2i) + (1 + 1i);
        C = 1 - 2 * (mod(reshape(0:23, 6, 4)', 5) == 1);
        notes = {'a', struct('b', 1)}; ms1 = '1x6'; ms2 = [1 2]; simulated = false;
        save('-v6', 'v6.mat'); save('-v7', 'v7.mat');
        save('text.mat', 'Y', 'C'); save('-hdf5', 'hdf5.mat', 'Y', 'C');
        Y = single(Y); C = int8(C); save('-v7', 'single.mat', 'Y', 'C');
        Y = permute(reshape(0:23, 4, 3, 2), [3 2 1]) * (1 - 2i) + (1 + 1i); positions = 3;
        save('-v7', 'one-position.mat', 'Y', 'C', 'positions');
        """);

    assertIsTheMeasurement(read("v6.mat"));
    assertIsTheMeasurement(read("v7.mat"));
    assertIsTheMeasurement(read("single.mat"));
    Counted.assertIs(read("one-position.mat").y(), 2, 3, 4, 1);
    assertThat(read("one-position.mat").positions()).containsExactly(2);
    assertRefused("text.mat", "'-v7'");
    assertRefused("hdf5.mat", "'-v7'");
  }

  @Test
  void aConversionNamesWhatItCannotCarryOver() {
    List<String> leftOut = new ArrayList<>();
    NamedArrays kept = ArrayFile.read(folder.resolve("times.npz")).all(leftOut::add);
    assertThat(kept.names()).containsExactly("Y", "C");
    assertThat(String.join("\n", leftOut)).contains("time_ns is left out", "notes is left out");
    assertThat(ArrayFile.read(folder.resolve("v73.mat")).all(leftOut::add).names()).contains("Y");
    assertThat(leftOut).anyMatch(reason -> reason.startsWith("day is left out"));
  }

  @Test
  void aMatlabStringIsNamedWithItsRemedy() {
    Path file = folder.resolve("strings.mat");
    assertThatThrownBy(
            () -> TestArrays.measurement(file, Optional.of(new GridSize(1, 6)), Optional.empty()))
        .hasMessageContainingAll("ms2 is a string in double quotes", "single quotes");
    assertThat(read("strings.mat", null, null, null).findings())
        .anyMatch(finding -> finding.message().startsWith("notes is ignored"));
  }

  @Test
  void aHeadWithUnsignedLengthsAndAUtf8NameIsRead() {
    assertThat(read("odd-types.mat", null, null, null).pitchMm()).hasValue(25);
  }

  @Test
  void theRowsOfACharacterMatrixBecomeLines() {
    assertThat(ArrayFile.read(folder.resolve("rows.mat")).text("notes")).isEqualTo("one\ntwo");
  }

  @ParameterizedTest
  @CsvSource({
    "logical.npz, STATES, 1",
    "states.npz,,",
    "degrees.npz, DEGREES,",
    "radians.npz, RADIANS,"
  })
  void aDeclaredUnitGivesTheGains(String name, PatternUnit unit, Integer bits) {
    ComplexMatrix gains = read(name, null, unit, bits).measurement().patterns().at(0);
    assertThat(gains.distanceSquared(read("plain.npz").patterns().at(0))).isLessThan(1e-20);
  }

  @ParameterizedTest
  @CsvSource({
    "logical.npz, STATES,, --phase-bits N",
    "logical.npz, STATES, 2, half of 4 states",
    "logical.npz, RADIANS,, only whole numbers",
    "radians.npz, DEGREES,, like radians",
    "degrees.npz, STATES, 2, from 0 to 3",
    "states.npz, DEGREES,, c_unit is states",
    "unconverted.npz, DEGREES,, is complex"
  })
  void aUnitThatTheNumbersContradictIsRefused(
      String name, PatternUnit unit, Integer bits, String reason) {
    assertThatThrownBy(() -> read(name, null, unit, bits)).hasMessageContaining(reason);
  }

  @Test
  void realGainsStayDeclaredInAnExport() throws IOException {
    read("logical.npz", null, PatternUnit.GAINS, null).write(folder.resolve("on-off.mat"));
    assertThat(read("on-off.mat").patterns().at(0).re(1)).containsExactly(1, 0, 0, 0, 0, 1);
  }

  @Test
  void aStructIsChosenByName() {
    assertIsTheMeasurement(read("two-structs.mat", "b", null, null).measurement());
    assertThatThrownBy(() -> read("two-structs.mat", "c", null, null))
        .hasMessageContaining("no struct \"c\"");
  }

  @ParameterizedTest
  @ValueSource(strings = {"siso.npz", "siso.mat"})
  void squeezedAntennaAxesComeBack(String name) {
    Counted.assertIs(read(name).y(), 1, 1, 4, 5);
  }

  @Test
  void whatWasNotMeasuredIsMarkedOrLeftOut() {
    assertThat(read("nan.npz").missing().stream()).containsExactly(4 * 4 + 2);
    assertThat(read("nan.mat").missing().stream()).containsExactly(4 * 4 + 2);
    MeasurementFile gap = read("gap.npz", null, null, null);
    assertThat(gap.measurement().positions()).containsExactly(0, 1, 2, 4);
    assertThat(Finding.warnings(gap.findings()))
        .singleElement()
        .asString()
        .contains("last axis, first at 4");
  }

  @Test
  void aVersion73FileThatIsCutShortIsRefused() throws IOException {
    byte[] bytes = Files.readAllBytes(folder.resolve("v73-struct.mat"));
    for (int length = 200; length < bytes.length; length += 500) {
      Files.write(folder.resolve("cut.mat"), Arrays.copyOf(bytes, length));
      assertRefused("cut.mat", "cut short");
    }
  }

  @Test
  void aMatlabShapePastTheLimitIsRefusedFromItsHeader() throws IOException {
    byte[] bytes = Files.readAllBytes(folder.resolve("scipy.mat"));
    int firstAxisOfY = 160;
    ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder()).putInt(firstAxisOfY, 1 << 30);
    Files.write(folder.resolve("huge.mat"), bytes);
    assertRefused("huge.mat", "Y is 1073741824 x 3 x 4 x 5, past the limit");
  }

  @ParameterizedTest
  @ValueSource(strings = {"compressed.npz", "scipy-compressed.mat"})
  void noFlippedBitIsMisread(String name) throws IOException {
    byte[] bytes = Files.readAllBytes(folder.resolve(name));
    int refused = 0;
    for (int i = 0; i < bytes.length; i++) {
      byte[] damaged = bytes.clone();
      damaged[i] ^= (byte) (1 << (i % 8));
      Files.write(folder.resolve("flipped"), damaged);
      try {
        assertIsTheMeasurement(read("flipped"));
      } catch (InputException refusal) {
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(bytes.length / 2);
  }

  @Test
  void damageToAnUncompressedMatlabFilesStructureNeverCrashes() throws IOException {
    byte[] bytes = Files.readAllBytes(folder.resolve("scipy-single.mat"));
    for (int bit = 8 * MatlabReader.HEADER_BYTES;
        bit < 8 * (MatlabReader.HEADER_BYTES + 64);
        bit++) {
      byte[] damaged = bytes.clone();
      damaged[bit / 8] ^= (byte) (1 << (bit % 8));
      Files.write(folder.resolve("broken"), damaged);
      try {
        assertThat(read("broken").y().slots()).isEqualTo(4);
      } catch (InputException refusal) {
        assertThat(refusal).hasMessageContaining("broken");
      }
    }
  }

  private static void assertIsTheMeasurement(Measurement measurement) {
    Counted.assertIs(measurement.y(), 2, 3, 4, 5);
    assertThat(measurement.patterns().at(0).re(1)).containsExactly(-1, 1, 1, 1, 1, -1);
    assertThat(measurement.patterns().at(0).im(1)).containsOnly(0);
    assertThat(measurement.positions()).containsExactly(0, 1, 2, 3, 4);
  }

  private static void assertRefused(String name, String... reasons) {
    assertThatThrownBy(() -> read(name))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(name)
        .hasMessageContainingAll(reasons);
  }

  private static Measurement read(String name) {
    return read(name, null, null, null).measurement();
  }

  private static MeasurementFile read(String name, String struct, PatternUnit unit, Integer bits) {
    return MeasurementFile.read(
        folder.resolve(name),
        new ArrayReading(
            Optional.of(new GridSize(1, 6)),
            Optional.of(new GridSize(1, 2)),
            Optional.ofNullable(struct),
            Optional.ofNullable(unit),
            Optional.ofNullable(bits),
            Optional.empty()));
  }
}
