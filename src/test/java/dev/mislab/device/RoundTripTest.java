package dev.mislab.device;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class RoundTripTest {
  @Test
  void aStallOfEveryOtherExchangeIsFoundThoughTheMedianMissesIt() {
    RoundTrip trip = stalledEvery(2);

    assertThat(trip.median()).isEqualTo(Duration.ofMillis(1));
    assertThat(trip.stallAdvice().orElseThrow()).contains("44 ms").contains("QoS 0");
  }

  @Test
  void aFewSlowExchangesAreNoStall() {
    assertThat(stalledEvery(12).stallAdvice()).isEmpty();
  }

  private static RoundTrip stalledEvery(int period) {
    return RoundTrip.of(
        LongStream.rangeClosed(1, 51).map(i -> i % period == 0 ? 44_000_000 : 1_000_000).toArray());
  }
}
