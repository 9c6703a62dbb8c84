package dev.mislab.testing;

import dev.mislab.base.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A devices file in a folder, which can import the stand-ins of src/test/python/devices. */
public record DevicesFile(Path path) {
  public static DevicesFile write(Path folder, String python) throws IOException {
    String head =
        Text.format(
            """
            import os, sys, time
            sys.dont_write_bytecode = True
            sys.path.insert(0, r"%s")
            os.environ["TOY_LOG"] = __file__ + ".log"
            import toy
            toy.log("pid=%%d" %% os.getpid())
            """,
            Path.of("src/test/python/devices").toAbsolutePath());
    return new DevicesFile(Files.writeString(folder.resolve("bench.py"), head + python));
  }

  /** The words that it has given to {@code toy.log}. */
  public List<String> events() {
    return log().stream().filter(word -> !word.startsWith("pid=")).toList();
  }

  /** Those of its processes that still run. One that has died unreaped has no command. */
  public List<ProcessHandle> survivors() {
    return log().stream()
        .filter(word -> word.startsWith("pid="))
        .flatMap(word -> ProcessHandle.of(Long.parseLong(word.substring(4))).stream())
        .filter(process -> process.info().command().isPresent())
        .toList();
  }

  @Override
  public String toString() {
    return path.toString();
  }

  private List<String> log() {
    try {
      Path log = Path.of(path + ".log");
      return Files.exists(log) ? Files.readAllLines(log) : List.of();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
