package dev.mislab;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PythonLintTest {
  @Test
  void everyFilePassesFlake8() throws IOException {
    assertPasses(pythonFiles(), Programs.require("flake8"), "--max-line-length=100");
  }

  @Test
  void everyFileButTheTestsPassesMypy() throws IOException {
    assertPasses(
        pythonFiles().stream().filter(file -> !file.startsWith("src/test")).toList(),
        Programs.require("mypy"),
        "--strict",
        "--cache-dir=target/mypy");
  }

  /** Leaves out what is built, and hidden folders such as a virtual environment. */
  private static List<Path> pythonFiles() throws IOException {
    try (Stream<Path> top = Files.list(Path.of(""))) {
      List<Path> files = new ArrayList<>();
      for (Path root : top.filter(path -> !path.toString().matches("target|\\..*")).toList()) {
        try (Stream<Path> below = Files.walk(root)) {
          below.filter(file -> file.toString().endsWith(".py")).forEach(files::add);
        }
      }
      return files;
    }
  }

  private static void assertPasses(List<Path> files, String... checker) {
    assertThat(files).isNotEmpty();
    Programs.Result result =
        Programs.run(
            Duration.ofMinutes(3),
            Stream.concat(Stream.of(checker), files.stream().map(Path::toString))
                .toArray(String[]::new));
    assertThat(result.exitCode()).as(result.out() + result.err()).isZero();
  }
}
