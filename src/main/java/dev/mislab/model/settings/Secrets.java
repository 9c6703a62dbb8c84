package dev.mislab.model.settings;

import dev.mislab.base.InputException;
import dev.mislab.base.Secret;
import dev.mislab.base.TextFile;
import java.nio.file.Path;
import java.util.Optional;

/** Finds passwords and tokens, which are never written in a campaign file. */
public final class Secrets {
  private static final int MAX_CHARACTERS = 4096;

  private Secrets() {}

  /** The first line of the file if one is named, or else the environment variable if it is set. */
  public static Optional<Secret> find(Optional<Path> file, String environmentVariable) {
    return file.map(Secrets::firstLine)
        .or(() -> Optional.ofNullable(System.getenv(environmentVariable)))
        .filter(value -> !value.isEmpty())
        .map(Secret::new);
  }

  private static String firstLine(Path file) {
    String text = TextFile.read(file);
    String line = text.lines().findFirst().orElse("");
    if (line.isEmpty() || text.length() > MAX_CHARACTERS) {
      throw new InputException(file + " must hold the secret on its first line, and nothing else");
    }
    return line;
  }
}
