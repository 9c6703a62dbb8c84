package dev.mislab.device.mqtt;

import java.time.Duration;
import java.util.Arrays;

/** Times an exchange with a surface. */
public final class RoundTrip {
  /** TCP acknowledges a connection's first packets at once, so a stall needs some to show. */
  private static final int EXCHANGES = 31;

  private RoundTrip() {}

  public static Duration median(Runnable exchange) {
    long[] nanos = new long[EXCHANGES];
    for (int i = 0; i < nanos.length; i++) {
      long start = System.nanoTime();
      exchange.run();
      nanos[i] = System.nanoTime() - start;
    }
    Arrays.sort(nanos);
    return Duration.ofNanos(nanos[nanos.length / 2]);
  }
}
