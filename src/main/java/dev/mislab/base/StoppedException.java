package dev.mislab.base;

/**
 * The working thread was interrupted, as it is by Ctrl-C. The interrupt flag is clear by the time
 * this is thrown, so that clean-up can still wait for devices.
 */
public final class StoppedException extends RuntimeException {
  public StoppedException() {
    super("interrupted");
  }

  public StoppedException(Throwable cause) {
    super("interrupted", cause);
  }

  public static void throwIfInterrupted() {
    if (Thread.interrupted()) {
      throw new StoppedException();
    }
  }
}
