package dev.mislab.base;

import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Releases what is done with, where a failure changes nothing for the user. */
public final class Quietly {
  private Quietly() {}

  public static void close(@Nullable AutoCloseable resource) {
    try {
      if (resource != null) {
        resource.close();
      }
    } catch (Exception e) {
      LoggerFactory.getLogger(Quietly.class).debug("closing failed", e);
    }
  }
}
