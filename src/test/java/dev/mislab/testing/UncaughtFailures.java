package dev.mislab.testing;

import java.util.concurrent.atomic.AtomicReference;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Fails any test during which a thread dies of an exception. Awaitility would do so only while it
 * waits, and also for the MQTT threads of Paho and ActiveMQ, which can fail harmlessly long after
 * an earlier test closed their connection.
 */
public final class UncaughtFailures implements BeforeAllCallback, AfterEachCallback {
  private static final AtomicReference<AssertionError> FIRST = new AtomicReference<>();

  @Override
  public void beforeAll(ExtensionContext context) {
    Awaitility.doNotCatchUncaughtExceptionsByDefault();
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          if (!thread.getName().startsWith("MQTT")) {
            FIRST.compareAndSet(null, new AssertionError(thread.getName() + " failed", failure));
          }
        });
  }

  @Override
  public void afterEach(ExtensionContext context) {
    AssertionError failure = FIRST.getAndSet(null);
    if (failure != null) {
      throw failure;
    }
  }
}
