package dev.mislab.cli.console;

import java.io.File;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Commands that the user can paste into a shell. */
public final class Shell {
  private Shell() {}

  /** A call of this program, under the name by which it was started. */
  public static String command(Object... arguments) {
    return Stream.concat(
            Stream.of(System.getProperty("mislab.command", "mislab")),
            Stream.of(arguments).map(Object::toString))
        .map(Shell::quote)
        .collect(Collectors.joining(" "));
  }

  private static String quote(String word) {
    if (word.matches("[A-Za-z0-9_./:+-]+")) {
      return word;
    }
    return File.separatorChar == '\\' ? '"' + word + '"' : "'" + word.replace("'", "'\\''") + "'";
  }
}
