package dev.mislab.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.time.Duration;

/** Runs a user's script in a folder, and returns what it prints. It must succeed. */
public final class Scripts {
  private Scripts() {}

  public static String python(Path folder, String script) {
    return python(folder, "numpy, scipy", script);
  }

  public static String python(Path folder, String modules, String script) {
    return run(folder, Programs.python(modules), "-c", script);
  }

  public static String octave(Path folder, String script) {
    return run(
        folder, Programs.require("octave"), "--no-gui", "--norc", "--no-history", "--eval", script);
  }

  private static String run(Path folder, String... command) {
    Programs.Result result =
        Programs.run(Duration.ofMinutes(3), new ProcessBuilder(command).directory(folder.toFile()));
    assertThat(result.exitCode()).as(result.err()).isZero();
    return result.out();
  }
}
