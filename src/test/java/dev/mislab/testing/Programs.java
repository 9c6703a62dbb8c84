package dev.mislab.testing;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Outside programs. A test that lacks one is skipped on a user's machine and fails in CI. */
public final class Programs {
  /** How a program ended, with both of its output streams. */
  public record Result(int exitCode, String out, String err) {}

  private Programs() {}

  /** The path of a program. */
  public static String require(String name) {
    return orSkip(candidates(name).findFirst(), name + " is not installed");
  }

  /** The path of a Python that can import these modules. */
  public static String python(String modules) {
    Duration timeout = Duration.ofMinutes(1);
    return orSkip(
        candidates("python3")
            .filter(python -> run(timeout, python, "-c", "import " + modules).exitCode() == 0)
            .findFirst(),
        "no python3 has " + modules);
  }

  public static Result run(Duration timeout, String... command) {
    return run(timeout, new ProcessBuilder(command));
  }

  public static Result run(Duration timeout, ProcessBuilder builder) {
    try {
      Path out = Files.createTempFile("mislab", ".out");
      Path err = Files.createTempFile("mislab", ".err");
      Process process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
      try {
        process.getOutputStream().close();
        if (!process.waitFor(timeout.toMillis(), TimeUnit.MILLISECONDS)) {
          throw new AssertionError(builder.command() + " timed out: " + text(err));
        }
        return new Result(process.exitValue(), text(out), text(err));
      } finally {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly();
        Files.delete(out);
        Files.delete(err);
      }
    } catch (IOException | InterruptedException e) {
      throw new AssertionError("could not run " + builder.command(), e);
    }
  }

  /** A loopback port that nothing listens on. */
  public static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  private static String text(Path file) throws IOException {
    return new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
  }

  private static Stream<String> candidates(String name) {
    return Stream.concat(
            Stream.of(System.getenv("PATH").split(File.pathSeparator, -1)),
            List.of("/usr/sbin", "/usr/local/sbin").stream())
        .map(folder -> Path.of(folder, name))
        .filter(Files::isExecutable)
        .map(Path::toString);
  }

  private static String orSkip(Optional<String> program, String reason) {
    if (program.isEmpty() && System.getenv("CI") != null) {
      throw new AssertionError(reason);
    }
    assumeTrue(program.isPresent(), reason);
    return program.orElseThrow();
  }
}
