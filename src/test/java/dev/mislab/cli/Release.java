package dev.mislab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What the first release wrote and offered. The README of its folder describes the files. */
final class Release {
  static final Path FOLDER = Path.of("src/test/resources/release-1");

  private Release() {}

  /** Copies the files into an empty folder, where a test may change them. */
  static void copyTo(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(FOLDER)) {
      for (Path file : files.skip(1).toList()) {
        Files.copy(file, folder.resolve(FOLDER.relativize(file)));
      }
    }
  }

  /** The headings of a list, in their order, each with the indented words below it. */
  static Map<String, List<String>> promised(String list) throws IOException {
    Map<String, List<String>> sections = new LinkedHashMap<>();
    List<String> words = new ArrayList<>();
    for (String line : Files.readAllLines(FOLDER.resolve(list))) {
      if (line.startsWith(" ")) {
        words.addAll(List.of(line.strip().split(" ", -1)));
      } else {
        words = new ArrayList<>();
        assertThat(sections.put(line, words)).as("a second heading " + line).isNull();
      }
    }
    assertThat(sections).isNotEmpty();
    return sections;
  }

  /** Fails if a promised word is not offered. More may be offered. */
  static void assertKept(String heading, List<String> promised, Collection<String> offered) {
    assertThat(promised).as("promised for " + heading).isNotEmpty();
    assertThat(promised.stream().filter(word -> !offered.contains(word)))
        .as("released, but missing from %s, which has %s", heading, offered)
        .isEmpty();
  }
}
