package dev.mislab.device;

import dev.mislab.base.Text;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;

/**
 * How long an exchange with a surface takes.
 *
 * @param tail the 90th percentile, which shows a stall that spares half of the exchanges
 */
public record RoundTrip(Duration median, Duration tail) {
  /** TCP acknowledges a connection's first packets at once, so a stall shows only after several. */
  private static final int EXCHANGES = 51;

  /** Half of the 40 ms for which TCP delays its acknowledgements. */
  private static final Duration STALL = Duration.ofMillis(20);

  /** Nearly all of those 40 ms, because a busy computer lengthens the tail too. */
  private static final Duration TAIL_STALL = Duration.ofMillis(35);

  public static RoundTrip measure(Runnable exchange) {
    long[] nanos = new long[EXCHANGES];
    for (int i = 0; i < nanos.length; i++) {
      long start = System.nanoTime();
      exchange.run();
      nanos[i] = System.nanoTime() - start;
    }
    return of(nanos);
  }

  static RoundTrip of(long[] nanos) {
    long[] sorted = Arrays.stream(nanos).sorted().toArray();
    return new RoundTrip(
        Duration.ofNanos(sorted[sorted.length / 2]),
        Duration.ofNanos(sorted[sorted.length * 9 / 10]));
  }

  /** What to do about round trips that are as slow as Nagle's algorithm makes them. */
  public Optional<String> stallAdvice() {
    if (median.compareTo(STALL) < 0 && tail.compareTo(TAIL_STALL) < 0) {
      return Optional.empty();
    }
    return Optional.of(
        Text.format(
            "one pattern in ten takes %d ms or more to be acknowledged (the median is %d ms). TCP"
                + " may be holding small packets back: put \"set_tcp_nodelay true\" in"
                + " mosquitto.conf and restart the broker, and let the firmware set TCP_NODELAY or"
                + " subscribe at QoS 0. Otherwise look for Wi-Fi power saving or a busy network",
            tail.toMillis(), median.toMillis()));
  }
}
