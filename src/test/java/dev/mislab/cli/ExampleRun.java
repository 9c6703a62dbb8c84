package dev.mislab.cli;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The small simulated bench of {@code calibration/example.toml}. */
final class ExampleRun {
  private ExampleRun() {}

  /** Writes the campaign into a folder, with pairs of a text and what replaces it. */
  static Path campaign(Path folder, String name, String... replacements) {
    try {
      String toml = Files.readString(Path.of("calibration/example.toml"));
      for (int i = 0; i < replacements.length; i += 2) {
        if (!toml.contains(replacements[i])) {
          throw new IllegalArgumentException("the example has no " + replacements[i]);
        }
        toml = toml.replace(replacements[i], replacements[i + 1]);
      }
      Files.write(
          folder.resolve("states.csv"), Files.readAllBytes(Path.of("calibration/states.csv")));
      return Files.writeString(folder.resolve(name + ".toml"), toml);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Runs such a campaign, and returns its run folder. */
  static Path run(Path folder, String name, String... replacements) {
    Cli.json("run", campaign(folder, name, replacements), "--out", folder.resolve(name));
    return folder.resolve(name);
  }
}
