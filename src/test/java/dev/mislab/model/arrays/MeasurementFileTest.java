package dev.mislab.model.arrays;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.base.Finding;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.Band;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import dev.mislab.testing.Scripts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MeasurementFileTest {
  private static final MeasurementFile SAMPLE =
      new MeasurementFile(
          Band.of(
              new Measurement(
                  Geometry.parse("1x6", "1x2"),
                  Counted.tensor(2, 3, 4, 3),
                  ComplexMatrix.of(4, 6, (s, m) -> new Complex(s, m)),
                  new int[] {0, 2, 4},
                  new int[] {2, 0, 1},
                  OptionalDouble.of(0.25))),
          Optional.of(ComplexMatrix.of(5, 6, (u, m) -> new Complex(u, -m - 1))),
          OptionalDouble.of(3.5e9),
          OptionalDouble.of(25),
          true,
          List.of(
              Finding.warning("general", "the run is unfinished"),
              Finding.warning("general", "the room has changed")),
          0,
          "",
          Notes.NONE,
          Optional.empty());

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"a.npz", "a.mat"})
  void everythingWrittenIsReadBackWithNoSizesGiven(String name) throws IOException {
    SAMPLE.write(folder.resolve(name));
    assertIsTheSample(folder.resolve(name));
  }

  @ParameterizedTest
  @ValueSource(strings = {"export-v1.npz", "export-v1.mat"})
  void version1StaysReadable(String name) {
    assertIsTheSample(Path.of("src/test/resources/dev/mislab/model/arrays", name));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.npz", "a.mat"})
  void notesAreReadBack(String name) throws IOException {
    Notes notes = new Notes(Map.of("Angle", "30\u00b0\n=1+1"));
    NamedArrays arrays = new NamedArrays();
    notes.addTo(arrays);
    ArrayFile.write(folder.resolve(name), arrays);
    assertThat(Notes.in(ArrayFile.read(folder.resolve(name)))).isEqualTo(notes);
  }

  @Test
  void numpyAndScipyReadWhatIsWritten() throws IOException {
    SAMPLE.write(folder.resolve("a.npz"));
    SAMPLE.write(folder.resolve("a.mat"));
    String printed =
        Scripts.python(
            folder,
            """
            import numpy as np, scipy.io
            Y = np.arange(72).reshape(2, 3, 4, 3) * (1 - 2j) + (1 + 1j)
            for f in np.load('a.npz'), scipy.io.loadmat('a.mat', squeeze_me=True):
                print(np.array_equal(f['Y'], Y), f['C'][3, 5], f['route'].astype(int),
                      bool(f['simulated']), float(f['carrier_hz']), str(f['warnings'])[-7:])
            """);
    String expected = "True (3+5j) [5 1 3] True 3500000000.0 changed";
    assertThat(printed.lines()).containsExactly(expected, expected);
  }

  @Test
  void octaveReadsWhatIsWritten() throws IOException {
    SAMPLE.write(folder.resolve("a.mat"));
    String printed =
        Scripts.octave(
            folder,
            """
            f = load('a.mat');
            Y = permute(reshape(0:71, 3, 4, 3, 2), [4 3 2 1]) * (1 - 2i) + (1 + 1i);
            printf('%d %s %s %s %s', isequal(f.Y, Y), num2str(f.C(4, 6)), mat2str(f.route),
                   class(f.simulated), f.warnings(end-6:end));
            """);
    assertThat(printed).isEqualTo("1 3+5i [5;1;3] logical changed");
  }

  private static void assertIsTheSample(Path file) {
    assertThat(TestArrays.measurement(file, Optional.empty(), Optional.empty()))
        .usingRecursiveComparison()
        .isEqualTo(SAMPLE);
  }
}
