package dev.mislab.base;

import org.jspecify.annotations.Nullable;

/** A setting, option or file that the user has to correct. The message names cause and remedy. */
public final class InputException extends RuntimeException {
  public InputException(String message) {
    super(message);
  }

  public InputException(String message, Throwable cause) {
    super(message, cause);
  }

  /** With a message that {@link Text#format} fills in. */
  public static InputException of(String template, @Nullable Object... values) {
    return new InputException(Text.format(template, values));
  }
}
