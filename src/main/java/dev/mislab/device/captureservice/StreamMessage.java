package dev.mislab.device.captureservice;

import dev.mislab.math.IqBlock;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * One message of a GNU Radio ZMQ sink.
 *
 * @param firstSample the sink's own count, which it sends only with Pass Tags on
 * @param payload the samples, as {@code cf32_le}
 */
record StreamMessage(
    OptionalLong firstSample,
    List<TimeTag> times,
    List<RateTag> rates,
    ByteBuffer payload,
    int samples) {
  /** An {@code rx_time} tag: when a sample was taken, by the radio's clock. */
  record TimeTag(long sample, Instant time) {}

  /** An {@code rx_rate} tag: the sample rate that the radio really has. */
  record RateTag(long sample, double hz) {}

  private static final int HEADER_BYTES = 19;
  private static final short MAGIC = 0x5FF0;
  private static final byte VERSION = 1;
  private static final long LARGEST_INDEX = 1L << 52;
  private static final double LATEST_SECOND = 1e11;

  /** Empty if the bytes are not whole samples of so many channels, with or without tags. */
  static Optional<StreamMessage> parse(byte[] bytes, int channels) {
    // Bare samples begin like a header once in 16 million messages, but the rest does not parse.
    return tagged(ByteBuffer.wrap(bytes), channels)
        .or(() -> of(OptionalLong.empty(), List.of(), List.of(), ByteBuffer.wrap(bytes), channels));
  }

  /**
   * Whether the radio marks an overflow or a start at this tag, and gives no time. gr-soapy does so
   * for radios with no clock to read. gr-uhd sends a time with every rate.
   */
  boolean isUntimedBreak(RateTag tag) {
    return times.stream().noneMatch(time -> time.sample() == tag.sample());
  }

  private static Optional<StreamMessage> tagged(ByteBuffer in, int channels) {
    in.order(ByteOrder.LITTLE_ENDIAN);
    if (in.remaining() < HEADER_BYTES || in.getShort() != MAGIC || in.get() != VERSION) {
      return Optional.empty();
    }
    try {
      long first = index(in.getLong());
      List<TimeTag> times = new ArrayList<>();
      List<RateTag> rates = new ArrayList<>();
      for (long tags = index(in.getLong()); tags > 0; tags--) {
        readTag(in, times, rates);
      }
      return of(OptionalLong.of(first), times, rates, in.slice(), channels);
    } catch (IllegalArgumentException | BufferUnderflowException notTagged) {
      return Optional.empty();
    }
  }

  private static void readTag(ByteBuffer in, List<TimeTag> times, List<RateTag> rates) {
    long sample = index(in.order(ByteOrder.LITTLE_ENDIAN).getLong());
    Object key = Pmt.read(in.order(ByteOrder.BIG_ENDIAN));
    Object value = Pmt.read(in);
    Object unusedSource = Pmt.read(in);
    if (key.equals("rx_time")
        && value instanceof List<?> time
        && time.size() == 2
        && time.get(0) instanceof Number seconds
        && time.get(1) instanceof Number fraction
        && Math.abs(seconds.doubleValue()) + Math.abs(fraction.doubleValue()) < LATEST_SECOND) {
      long nanos = Math.round(1e9 * fraction.doubleValue());
      times.add(new TimeTag(sample, Instant.ofEpochSecond(seconds.longValue(), nanos)));
    } else if (key.equals("rx_rate") && value instanceof Number hz) {
      rates.add(new RateTag(sample, hz.doubleValue()));
    }
  }

  private static long index(long value) {
    if (value < 0 || value > LARGEST_INDEX) {
      throw new IllegalArgumentException("not an index");
    }
    return value;
  }

  private static Optional<StreamMessage> of(
      OptionalLong first,
      List<TimeTag> times,
      List<RateTag> rates,
      ByteBuffer payload,
      int channels) {
    int stepBytes = channels * IqBlock.BYTES_PER_SAMPLE;
    return payload.remaining() % stepBytes == 0
        ? Optional.of(
            new StreamMessage(first, times, rates, payload, payload.remaining() / stepBytes))
        : Optional.empty();
  }
}
