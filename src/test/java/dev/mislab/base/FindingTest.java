package dev.mislab.base;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FindingTest {
  private static final Pattern RAISED =
      Pattern.compile("(?:Finding\\.(?:note|warning|error)\\(|_CODE =)\\s*\"([^\"]+)\"");
  private static final Pattern LISTED =
      Pattern.compile("(?m)^\\| `(\\w+)` \\| (?:note|warning|error)");

  @Test
  void theDocsListEveryCodeOnceAndNoOther() throws IOException {
    Set<String> raised = new TreeSet<>();
    try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        raised.addAll(codes(RAISED, file));
      }
    }
    assertThat(codes(LISTED, Path.of("docs/findings.md")))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(raised);
  }

  @Test
  void warningsAndTrustDeriveFromFindingsWhichReadBack() {
    List<Finding> findings =
        List.of(Finding.warning("a", "1"), Finding.note("b", "2"), Finding.error("c", "3"));

    assertThat(Finding.warnings(findings)).containsExactly("1", "3");
    assertThat(Finding.trustworthy(findings)).isFalse();
    assertThat(Finding.trustworthy(findings.subList(0, 2))).isTrue();
    assertThat(Finding.readFrom(Finding.writeTo(Json.object(), findings), false))
        .isEqualTo(findings);
  }

  @Test
  void bareWarningsGetTheGeneralCode() throws IOException {
    var old = Json.parse("{\"warnings\": [\"1\"]}");

    assertThat(Finding.readFrom(old, false)).containsExactly(Finding.warning("general", "1"));
    assertThat(Finding.readFrom(old, true)).containsExactly(Finding.error("general", "1"));
  }

  private static List<String> codes(Pattern pattern, Path file) throws IOException {
    return pattern.matcher(Files.readString(file)).results().map(found -> found.group(1)).toList();
  }
}
