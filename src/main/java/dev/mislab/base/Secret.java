package dev.mislab.base;

import java.nio.file.Path;
import java.util.Optional;

/**
 * A password or token. It is never written in a campaign file, and does not show in logs, messages
 * or JSON.
 */
public final class Secret {
  private static final int MAX_CHARACTERS = 4096;

  private final String value;

  public Secret(String value) {
    this.value = value;
  }

  public String reveal() {
    return value;
  }

  @Override
  public String toString() {
    return "(secret)";
  }

  /** The first line of the file if one is named, or else the environment variable if it is set. */
  public static Optional<Secret> find(Optional<Path> file, String environmentVariable) {
    return file.map(Secret::firstLine)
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
