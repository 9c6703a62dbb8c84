package dev.mislab.base;

/** A setting, option or file that the user has to correct. The message names cause and remedy. */
public final class InputException extends RuntimeException {
  public InputException(String message) {
    super(message);
  }

  public InputException(String message, Throwable cause) {
    super(message, cause);
  }
}
