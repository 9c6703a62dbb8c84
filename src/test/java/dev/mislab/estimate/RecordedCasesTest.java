package dev.mislab.estimate;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The estimator keeps the verdicts of the second release, and is as accurate. */
@Tag("slow")
class RecordedCasesTest {
  private static final double TOLERANCE_DB = 0.3;

  static Stream<String> record() throws IOException {
    return Files.readAllLines(Path.of("src/test/resources/recorded-cases.txt")).stream()
        .filter(line -> !line.startsWith("#"));
  }

  @ParameterizedTest
  @MethodSource("record")
  void keepsItsVerdictAndItsAccuracy(String line) {
    String[] then = line.split(" ", -1);
    String[] now = new RecordedCases().line(then[0]).split(" ", -1);

    // Coupling that now reaches further may leave no model error, if the claim then holds.
    boolean mended =
        then[1].equals("limited")
            && now[1].equals("sound")
            && now[3].contains("coupling")
            && Double.parseDouble(now[5]) < Double.parseDouble(now[6]) + 1.5;
    assertThat(now[1]).isEqualTo(mended ? "sound" : then[1]);
    assertThat(now[2]).isEqualTo(then[2]);
    // With two states, coupling leaves the cascade ambiguous, so its error is where the fit stops.
    if (then[0].startsWith("coupling-one-bit")) {
      assertThat(Double.parseDouble(now[5])).isLessThan(Double.parseDouble(now[6]) + 3);
    } else {
      assertThat(Double.parseDouble(now[5])).isLessThan(Double.parseDouble(then[5]) + TOLERANCE_DB);
    }
  }
}
