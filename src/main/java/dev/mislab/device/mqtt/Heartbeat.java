package dev.mislab.device.mqtt;

import dev.mislab.base.Daemons;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/**
 * Queries a surface over and over. The acknowledgements show other controllers that this one is
 * alive when the broker keeps it from telling them.
 */
final class Heartbeat implements AutoCloseable {
  private static final long PERIOD_MS = 100;

  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(task -> Daemons.thread("surface-heartbeat", task));

  @SuppressWarnings("FutureReturnValueIgnored") // It runs until closed, and sending cannot throw.
  void start(BrokerLink link, Message query) {
    timer.scheduleWithFixedDelay(() -> link.send(query), 0, PERIOD_MS, TimeUnit.MILLISECONDS);
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
