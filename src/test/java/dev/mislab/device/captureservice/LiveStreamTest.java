package dev.mislab.device.captureservice;

import static org.assertj.core.api.Assertions.assertThat;

import dev.mislab.device.capture.SampleSource.Block;
import dev.mislab.device.capture.ServiceDescription.Freshness;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A radio on a scripted clock. It takes a sample a millisecond, whose value is its true time. */
class LiveStreamTest {
  private enum Sink {
    BARE,
    COUNTED,
    OWN_CLOCK,
    HOST_CLOCK
  }

  private static final Instant EPOCH = Instant.parse("2030-01-01T00:00:00Z");
  private static final int MESSAGE = 10;

  private LiveStream stream = stream(Optional.empty());
  private Sink sink = Sink.COUNTED;
  private long latencyMs = 30;
  private long nowMs;
  private long takenMs;
  private long count;
  private long clockErrorMs;

  @ParameterizedTest
  @EnumSource
  void aBlockIsFreshAndPrompt(Sink kind) {
    sink = kind;
    flow(100);

    long requestMs = nowMs;
    assertThat(firstMs(capture(25))).isBetween(requestMs, requestMs + (isTimed() ? 4 : 22));
    assertThat(stream.describe().freshness())
        .isEqualTo(isTimed() ? Freshness.TIMED : Freshness.GUARD);
  }

  @ParameterizedTest
  @EnumSource
  void aBacklogLongerThanTheGuardIsNotTakenForFresh(Sink kind) {
    sink = kind;
    flow(100);
    latencyMs = 700;
    flow(300);

    long requestMs = nowMs;
    assertThat(firstMs(capture(25))).isGreaterThanOrEqualTo(requestMs);
  }

  @Test
  void whatQueuedDuringALongStallIsNotTakenForFresh() {
    sink = Sink.BARE;
    flow(100);
    nowMs += 3000;

    long requestMs = nowMs;
    assertThat(firstMs(capture(25))).isGreaterThanOrEqualTo(requestMs);
  }

  @Test
  void sampleTimesCoverALatencyBeyondTheGuardEvenAsTheClocksDrift() {
    sink = Sink.HOST_CLOCK;
    latencyMs = 400;
    flow(100);
    clockErrorMs = -300;
    flow(100);

    long requestMs = nowMs;
    assertThat(firstMs(capture(25))).isBetween(requestMs, requestMs + 4);
  }

  @Test
  void aBacklogAtTheStartDoesNotSlowEveryLaterCapture() {
    sink = Sink.HOST_CLOCK;
    latencyMs = 900;
    flow(200);
    latencyMs = 30;
    flow(300);
    long requestMs = nowMs;
    assertThat(firstMs(capture(25))).isBetween(requestMs, requestMs + 10);
  }

  @Test
  void withoutTimesOnlyALongerGuardCoversSuchALatency() {
    latencyMs = 400;
    flow(100);
    long requestMs = nowMs;
    assertThat(firstMs(capture(25))).isLessThan(requestMs);

    stream = stream(Optional.of(Duration.ofMillis(450)));
    flow(100);
    requestMs = nowMs;
    assertThat(firstMs(capture(25))).isGreaterThanOrEqualTo(requestMs);
  }

  @ParameterizedTest
  @EnumSource(names = {"COUNTED", "OWN_CLOCK", "HOST_CLOCK"})
  void noBlockSpansLostMessagesOrAnOverflow(Sink kind) {
    sink = kind;
    flow(100);
    String before = stream.describe().streamId();
    CompletableFuture<Block> block = stream.request(now(), 200);
    flow(15);

    takenMs += 20;
    count += kind == Sink.COUNTED ? 20 : 0;
    long afterGapMs = takenMs;
    flow(30);

    assertThat(firstMs(block.getNow(null))).isEqualTo(afterGapMs);
    assertThat(block.join().streamId()).isNotEqualTo(before);
  }

  @Test
  void aRestartedFlowgraphIsANewStream() {
    flow(100);
    Block first = capture(5);
    count = 0;

    Block second = capture(5);

    assertThat(second.firstSample()).isLessThan(first.firstSample());
    assertThat(second.streamId()).isNotEqualTo(first.streamId());
  }

  @Test
  void withoutTagsANewConnectionIsARestartAndNeedsNoLongWait() {
    sink = Sink.BARE;
    flow(100);
    String before = stream.describe().streamId();
    nowMs += 5000;
    takenMs += 5000;
    stream.connected();

    long requestMs = nowMs;
    Block block = capture(5);

    assertThat(firstMs(block)).isBetween(requestMs, requestMs + 600);
    assertThat(block.streamId()).isNotEqualTo(before);
  }

  @Test
  void saysWhyNoBlockCame() {
    assertThat(stream.abandon(now())).startsWith("no samples arrive");

    flow(100);
    CompletableFuture<Block> late = stream.request(now(), 5);
    nowMs += 900;
    latencyMs = 930;
    flow(3);
    assertThat(late).isNotDone();
    assertThat(stream.abandon(now())).startsWith("the stream is 0.9 s behind");

    stream.accept(new byte[24], now());
    assertThat(stream.abandon(now())).contains("24 bytes is not whole samples of 2 channels");
  }

  @Test
  void aStreamFasterThanItsSampleRateIsRefused() {
    for (nowMs = 0; nowMs < 3000; nowMs += MESSAGE / 2) {
      stream.accept(Messages.bare(0, MESSAGE), now());
    }

    assertThat(stream.abandon(now())).contains("faster than the sample rate");
  }

  private static LiveStream stream(Optional<Duration> guard) {
    return new LiveStream(new StreamSettings("test", 2, 1000, guard, Duration.ofSeconds(1)));
  }

  private boolean isTimed() {
    return sink == Sink.HOST_CLOCK;
  }

  private Moment now() {
    Instant wall = EPOCH.plusMillis(nowMs + clockErrorMs);
    return new Moment(nowMs / 1e3, () -> wall);
  }

  private void flow(int messages) {
    for (int i = 0; i < messages; i++) {
      byte[] samples = Messages.bare(takenMs, MESSAGE);
      Instant time = (isTimed() ? EPOCH : Instant.EPOCH).plusMillis(takenMs);
      byte[] message =
          switch (sink) {
            case BARE -> samples;
            case COUNTED -> Messages.tagged(count, samples);
            case OWN_CLOCK, HOST_CLOCK ->
                Messages.tagged(count, samples, Messages.timeTag(count, time));
          };
      takenMs += MESSAGE;
      count += MESSAGE;
      nowMs = Math.max(nowMs, takenMs + latencyMs);
      stream.accept(message, now());
    }
  }

  private Block capture(int samples) {
    CompletableFuture<Block> block = stream.request(now(), samples);
    for (int i = 0; i < 1000 && !block.isDone(); i++) {
      flow(1);
    }
    assertThat(block).isDone();
    return block.join();
  }

  /** When the block's first sample was taken; the others must follow it. */
  private static long firstMs(Block block) {
    for (int i = 0; i < block.iq().samples(); i++) {
      assertThat(block.iq().re(i, 1)).isEqualTo(block.iq().re(0, 0) + i);
    }
    return (long) block.iq().re(0, 0);
  }
}
