package dev.mislab.model;

import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** Whether the wave passes through MS1, or leaves by the face that it entered. */
public enum SurfaceKind {
  TRANSMISSIVE,
  REFLECTIVE;

  /** The name of the array and of the JSON field. */
  public static final String KEY = "kind";

  public static Optional<SurfaceKind> named(String text) {
    return Arrays.stream(values())
        .filter(kind -> kind.toString().equalsIgnoreCase(text.strip()))
        .findFirst();
  }

  public static SurfaceKind parse(String text) {
    return named(text)
        .orElseThrow(
            () ->
                new InputException(
                    "the surface's kind must be \"transmissive\" or \"reflective\", not \""
                        + Text.printable(text)
                        + "\""));
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
