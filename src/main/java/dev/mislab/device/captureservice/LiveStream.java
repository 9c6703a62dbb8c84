package dev.mislab.device.captureservice;

import dev.mislab.base.Text;
import dev.mislab.device.capture.CaptureProtocol;
import dev.mislab.device.capture.SampleSource.Block;
import dev.mislab.device.capture.ServiceDescription;
import dev.mislab.device.capture.ServiceDescription.Freshness;
import dev.mislab.device.captureservice.StreamMessage.RateTag;
import dev.mislab.device.captureservice.StreamMessage.TimeTag;
import dev.mislab.math.IqBlock;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Cuts fresh, unbroken blocks out of a stream of messages. It keeps no samples but those of the one
 * block that is wanted, and starts that block again after any gap.
 */
final class LiveStream {
  private record Wanted(Moment request, ByteBuffer bytes, CompletableFuture<Block> block) {}

  private static final Logger LOG = LoggerFactory.getLogger(LiveStream.class);

  /** If no message comes for this long, samples may have been lost. */
  private static final double LONGEST_IDLE_S = 1;

  private static final double NOTABLE_BACKLOG_S = 0.5;

  /** A Pluto reports its rate rounded to a few hertz. */
  private static final double RATE_TOLERANCE = 1e-5;

  private final StreamSettings settings;
  private final int stepBytes;
  private String bootId = CaptureProtocol.newBootId();
  private Freshness freshness = Freshness.GUARD;
  private long stream;
  private long nextSample;
  private long gapsSinceRequest;
  private int unreadableBytes;
  private boolean reconnected;
  private double radioRateHz;
  private @Nullable StreamClock clock;
  private @Nullable Wanted wanted;

  LiveStream(StreamSettings settings) {
    this.settings = settings;
    stepBytes = settings.channels() * IqBlock.BYTES_PER_SAMPLE;
    radioRateHz = settings.sampleRateHz();
  }

  synchronized ServiceDescription describe() {
    return new ServiceDescription(
        settings.name(),
        settings.channels(),
        settings.sampleRateHz(),
        OptionalDouble.empty(),
        CaptureProtocol.maxSamples(settings.channels()),
        freshness,
        false,
        bootId,
        Long.toString(stream),
        nextSample - (wanted == null ? 0 : wanted.bytes().position() / stepBytes));
  }

  /** Asks for samples taken after a moment, in place of any earlier request. */
  synchronized CompletableFuture<Block> request(Moment request, int samples) {
    gapsSinceRequest = 0;
    unreadableBytes = 0;
    wanted =
        new Wanted(request, ByteBuffer.allocate(samples * stepBytes), new CompletableFuture<>());
    return wanted.block();
  }

  /** Drops the request, and says why it has not been met. */
  synchronized String abandon(Moment now) {
    wanted = null;
    if (unreadableBytes > 0) {
      return Text.format(
          "a message of %d bytes is not whole samples of %s; the ZMQ sink must be complex,"
              + " with a vector length equal to --channels",
          unreadableBytes, Text.count(settings.channels(), "channel"));
    }
    if (clock == null || now.seconds() - clock.floor().lastArrivalS() > LONGEST_IDLE_S) {
      return "no samples arrive; start the flowgraph, and check that --zmq names its ZMQ PUB sink";
    }
    if (hasWrongRate()) {
      return Text.format(
          "the radio says that it samples at %.0f Hz, not %.0f; give the flowgraph,"
              + " --sample-rate-hz and radio.sample_rate_hz one rate that the radio has",
          radioRateHz, settings.sampleRateHz());
    }
    if (clock.isTooFast()) {
      return "samples arrive faster than the sample rate; unless a backlog is draining, correct"
          + " --sample-rate-hz or --channels";
    }
    if (gapsSinceRequest > 1) {
      return Text.format(
          "the stream had %d gaps or overflows and no block between them; check --channels and"
              + " --sample-rate-hz, or lower the sample rate",
          gapsSinceRequest);
    }
    if (clock.floor().backlogS() > NOTABLE_BACKLOG_S) {
      return Text.format(
          "the stream is %.1f s behind, from a backlog or from lost samples; the service recovers"
              + " once the stream has kept pace for %d s. If it does not, check --sample-rate-hz"
              + " or lower the sample rate",
          clock.floor().backlogS(), ArrivalFloor.LEVEL_SECONDS);
    }
    return "no fresh samples came in time; check that the flowgraph runs without pauses";
  }

  /** Notes a new connection to the sink, which is all that shows a restart without tags. */
  synchronized void connected() {
    reconnected = true;
  }

  synchronized void accept(byte[] bytes, Moment arrival) {
    Optional<StreamMessage> message = StreamMessage.parse(bytes, settings.channels());
    if (message.isPresent()) {
      accept(message.get(), arrival);
    } else {
      unreadableBytes = bytes.length;
      gap("an unreadable message");
    }
  }

  private void accept(StreamMessage message, Moment arrival) {
    long first = message.firstSample().orElse(nextSample);
    boolean restarted = message.firstSample().isPresent() ? first < nextSample : reconnected;
    reconnected = false;
    if (clock == null || restarted) {
      clock = new StreamClock(settings, arrival);
      radioRateHz = settings.sampleRateHz();
      gap("a start");
    } else if (first > nextSample) {
      gap("lost messages");
    } else if (arrival.seconds() - clock.floor().lastArrivalS() > LONGEST_IDLE_S) {
      // The clock is kept, because what follows a stall may have been queued all the while.
      gap("a pause");
    }
    StreamClock running = clock;
    long unbrokenFrom = 0;
    for (TimeTag tag : message.times()) {
      if (running.tagged(tag, first + message.samples(), arrival)) {
        gap("a new sample time, as after an overflow");
        unbrokenFrom = Math.max(unbrokenFrom, tag.sample());
      }
    }
    for (RateTag tag : message.rates()) {
      radioRateHz = tag.hz();
      if (message.isUntimedBreak(tag)) {
        gap("a new sample rate tag, as after an overflow");
        unbrokenFrom = Math.max(unbrokenFrom, tag.sample());
      }
    }
    nextSample = first + message.samples();
    double lostS = running.arrived(nextSample, arrival);
    if (lostS > 0) {
      gap(Text.format("%.2f s of samples were lost earlier with no tag", lostS));
    }
    if (!running.floor().isSettled() || hasWrongRate()) {
      discardPartialBlock();
    } else {
      announce(running.isTimed() ? Freshness.TIMED : Freshness.GUARD);
      if (wanted != null) {
        fill(wanted, message, Math.max(unbrokenFrom, running.firstSampleAfter(wanted.request())));
      }
    }
  }

  private boolean hasWrongRate() {
    return Math.abs(radioRateHz / settings.sampleRateHz() - 1) > RATE_TOLERANCE;
  }

  private void gap(String cause) {
    LOG.info("the stream breaks at sample {}: {}", nextSample, cause);
    stream++;
    gapsSinceRequest++;
    if (clock != null) {
      clock.floor().broke();
    }
    discardPartialBlock();
  }

  private void discardPartialBlock() {
    if (wanted != null) {
      wanted.bytes().clear();
    }
  }

  /** A description may change only together with the boot id. */
  private void announce(Freshness current) {
    if (current != freshness) {
      LOG.info("freshness is now {}", current.key());
      freshness = current;
      bootId = CaptureProtocol.newBootId();
    }
  }

  private void fill(Wanted block, StreamMessage message, long freshFrom) {
    long first = nextSample - message.samples();
    ByteBuffer bytes = block.bytes();
    if (first - bytes.position() / stepBytes < freshFrom) {
      // A draining backlog can show that what was taken for fresh was not.
      bytes.clear();
    }
    int skipped = (int) Math.min(message.samples(), Math.max(0, freshFrom - first));
    int taken = Math.min(message.samples() - skipped, bytes.remaining() / stepBytes);
    bytes.put(message.payload().slice(skipped * stepBytes, taken * stepBytes));
    if (!bytes.hasRemaining()) {
      IqBlock iq = IqBlock.zeros(settings.channels(), bytes.capacity() / stepBytes);
      bytes.flip().order(ByteOrder.LITTLE_ENDIAN).asFloatBuffer().get(iq.values());
      long blockStart = first + skipped + taken - iq.samples();
      block.block().complete(new Block(iq, bootId, Long.toString(stream), blockStart, false));
      wanted = null;
    }
  }
}
