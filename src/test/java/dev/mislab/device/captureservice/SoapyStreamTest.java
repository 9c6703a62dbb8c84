package dev.mislab.device.captureservice;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.device.capture.SampleSource.Block;
import dev.mislab.math.IqBlock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/**
 * What gr-soapy sends for a HackRF: buffers of 131 ms at once, no times, and a rate tag at the
 * start and after an overflow. A sample's value is the millisecond in which it was taken.
 */
class SoapyStreamTest {
  private static final int BUFFER = 131;
  private static final int LATENCY_MS = 5;

  private final LiveStream stream =
      new LiveStream(new StreamSettings("test", 2, 1000, Optional.empty(), Duration.ofSeconds(3)));
  private long takenMs;
  private long count;

  @Test
  void promptBuffersLongerThanTheGuardGiveFreshBlocks() {
    deliver(Messages.rateTag(0, 1000));
    flow(10);
    for (int afterMs = 0; afterMs < BUFFER; afterMs += 10) {
      long requestMs = takenMs + LATENCY_MS + afterMs;
      CompletableFuture<Block> block = stream.request(moment(requestMs), 25);
      flow(2);

      assertThat(block).isDone();
      assertThat(block.join().iq().re(0, 0) - requestMs).isBetween(0f, 50f);
    }
  }

  @Test
  void noBlockSpansAnOverflow() {
    flow(10);
    String before = stream.describe().streamId();
    CompletableFuture<Block> block = stream.request(moment(takenMs + LATENCY_MS), BUFFER);
    flow(1);
    takenMs += BUFFER;
    deliver(Messages.rateTag(count, 1000));

    assertThat(block).isDone();
    IqBlock iq = block.join().iq();
    assertThat(iq.re(BUFFER - 1, 0) - iq.re(0, 0)).isEqualTo(BUFFER - 1);
    assertThat(block.join().streamId()).isNotEqualTo(before);
  }

  @Test
  void anotherSampleRateIsRefusedUntilTheFlowgraphRestarts() {
    deliver(Messages.rateTag(0, 1000.9));
    flow(10);
    CompletableFuture<Block> refused = stream.request(moment(takenMs), 25);
    flow(10);

    assertThat(refused).isNotDone();
    assertThat(stream.abandon(moment(takenMs))).contains("samples at 1001 Hz, not 1000");

    count = 0;
    CompletableFuture<Block> served = stream.request(moment(takenMs), 25);
    flow(10);
    assertThat(served).isDone();
  }

  private void flow(int buffers) {
    for (int i = 0; i < buffers; i++) {
      deliver();
    }
  }

  /** One buffer, in several messages that all arrive when it is full. */
  private void deliver(byte[]... tags) {
    Moment arrival = moment(takenMs + BUFFER + LATENCY_MS);
    for (int at = 0; at < BUFFER; at += 8) {
      byte[] samples = Messages.bare(takenMs + at, Math.min(8, BUFFER - at));
      stream.accept(Messages.tagged(count + at, samples, at == 0 ? tags : new byte[0][]), arrival);
    }
    takenMs += BUFFER;
    count += BUFFER;
  }

  private static Moment moment(long ms) {
    Instant wall = Instant.EPOCH.plusMillis(ms);
    return new Moment(ms / 1e3, () -> wall);
  }
}
