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

/** What each release wrote and offered. The README of its folder describes the files. */
enum Release {
  FIRST("release-1"),
  SECOND("release-2");

  /** The first release's files. */
  static final Path FOLDER = FIRST.folder();

  private final String name;

  Release(String name) {
    this.name = name;
  }

  Path folder() {
    return Path.of("src/test/resources", name);
  }

  /** Copies the files into an empty folder, where a test may change them. */
  void copyTo(Path copy) throws IOException {
    try (Stream<Path> files = Files.walk(folder())) {
      for (Path file : files.skip(1).toList()) {
        Files.copy(file, copy.resolve(folder().relativize(file)));
      }
    }
  }

  /** The headings of every release's list, each with the words that any release promised. */
  static Map<String, List<String>> promised(String list) throws IOException {
    Map<String, List<String>> all = new LinkedHashMap<>();
    for (Release release : values()) {
      Path file = release.folder().resolve(list);
      if (Files.exists(file)) {
        sections(file)
            .forEach(
                (heading, words) ->
                    all.computeIfAbsent(heading, h -> new ArrayList<>()).addAll(words));
      }
    }
    assertThat(all).isNotEmpty();
    return all;
  }

  /** The headings of a list, in their order, each with the indented words below it. */
  private static Map<String, List<String>> sections(Path list) throws IOException {
    Map<String, List<String>> sections = new LinkedHashMap<>();
    List<String> words = new ArrayList<>();
    for (String line : Files.readAllLines(list)) {
      if (line.startsWith(" ")) {
        words.addAll(List.of(line.strip().split(" ", -1)));
      } else {
        words = new ArrayList<>();
        assertThat(sections.put(line, words)).as("a second heading " + line).isNull();
      }
    }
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
