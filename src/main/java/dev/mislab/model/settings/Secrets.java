package dev.mislab.model.settings;

import dev.mislab.base.InputException;
import dev.mislab.base.Secret;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** Finds passwords and tokens, which are never written in a campaign file. */
public final class Secrets {
  private static final int MAX_BYTES = 4096;

  private Secrets() {}

  /** The first line of the file if one is named, or else the environment variable if it is set. */
  public static Optional<Secret> find(Optional<Path> file, String environmentVariable) {
    return file.map(Secrets::firstLine)
        .or(() -> Optional.ofNullable(System.getenv(environmentVariable)))
        .filter(value -> !value.isEmpty())
        .map(Secret::new);
  }

  private static String firstLine(Path file) {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MAX_BYTES + 1);
    } catch (IOException e) {
      throw new InputException(
          "cannot read the secret in " + file + "; check its path and permissions", e);
    }
    boolean utf16 = bytes.length > 1 && (bytes[0] & 0xfe) == 0xfe && (bytes[1] & 0xfe) == 0xfe;
    String text = new String(bytes, utf16 ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8);
    String line = text.replace("\ufeff", "").lines().findFirst().orElse("");
    if (line.isEmpty() || bytes.length > MAX_BYTES) {
      throw new InputException(file + " must hold the secret on its first line, and nothing else");
    }
    return line;
  }
}
