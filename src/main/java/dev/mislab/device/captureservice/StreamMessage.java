package dev.mislab.device.captureservice;

import dev.mislab.math.IqBlock;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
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
    Object key = Pmt.read(in.order(ByteOrder.BIG_ENDIAN), 0);
    Object value = Pmt.read(in, 0);
    Object unusedSource = Pmt.read(in, 0);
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
    require(value >= 0 && value <= LARGEST_INDEX, "not an index");
    return value;
  }

  private static Optional<StreamMessage> of(
      OptionalLong first,
      List<TimeTag> times,
      List<RateTag> rates,
      ByteBuffer payload,
      int channels) {
    int stepBytes = channels * IqBlock.BYTES_PER_SAMPLE;
    return Optional.of(
            new StreamMessage(first, times, rates, payload, payload.remaining() / stepBytes))
        .filter(message -> payload.remaining() % stepBytes == 0);
  }

  private static void require(boolean sound, String otherwise) {
    if (!sound) {
      throw new IllegalArgumentException(otherwise);
    }
  }

  /** Reads GNU Radio's serialised values, as far as stream tags need it. */
  private static final class Pmt {
    /** Stands for a value that was stepped over. */
    private static final Object OTHER = new Object();

    private static final int TRUE = 0;
    private static final int FALSE = 1;
    private static final int SYMBOL = 2;
    private static final int INT32 = 3;
    private static final int DOUBLE = 4;
    private static final int COMPLEX = 5;
    private static final int NIL = 6;
    private static final int PAIR = 7;
    private static final int VECTOR = 8;
    private static final int DICT = 9;
    private static final int UNIFORM_VECTOR = 10;
    private static final int UINT64 = 11;
    private static final int TUPLE = 12;
    private static final int INT64 = 13;

    /** By element type: u8, s8, u16, s16, u32, s32, u64, s64, f32, f64, c32, c64. */
    private static final int[] ELEMENT_BYTES = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16};

    private static final int DEEPEST = 256;
    private static final int LONGEST_LIST = 4096;

    private Pmt() {}

    /**
     * The next value: a String, a Number, a List of values, or something of no interest.
     *
     * @throws IllegalArgumentException or {@link java.nio.BufferUnderflowException} if there is
     *     none
     */
    static Object read(ByteBuffer in, int depth) {
      require(depth <= DEEPEST, "a tag is nested too deeply");
      return switch (in.get()) {
        case TRUE, FALSE, NIL -> OTHER;
        case SYMBOL -> symbol(in);
        case INT32 -> in.getInt();
        case INT64, UINT64 -> in.getLong();
        case DOUBLE -> in.getDouble();
        case COMPLEX -> skip(in, 2 * Double.BYTES);
        case PAIR, DICT -> list(in, 2, depth);
        case VECTOR, TUPLE -> list(in, Integer.toUnsignedLong(in.getInt()), depth);
        case UNIFORM_VECTOR -> skipUniformVector(in);
        default -> throw new IllegalArgumentException("a tag has an unknown type");
      };
    }

    private static String symbol(ByteBuffer in) {
      byte[] text = new byte[Short.toUnsignedInt(in.getShort())];
      in.get(text);
      return new String(text, StandardCharsets.UTF_8);
    }

    private static List<Object> list(ByteBuffer in, long length, int depth) {
      require(length <= LONGEST_LIST, "a tag is too long");
      List<Object> values = new ArrayList<>();
      while (values.size() < length) {
        values.add(read(in, depth + 1));
      }
      return values;
    }

    private static Object skipUniformVector(ByteBuffer in) {
      int type = Byte.toUnsignedInt(in.get());
      long length = Integer.toUnsignedLong(in.getInt());
      int padding = Byte.toUnsignedInt(in.get());
      require(type < ELEMENT_BYTES.length, "a tag has an unknown element type");
      return skip(in, padding + length * ELEMENT_BYTES[type]);
    }

    private static Object skip(ByteBuffer in, long bytes) {
      require(bytes <= in.remaining(), "a tag is cut short");
      in.position(in.position() + (int) bytes);
      return OTHER;
    }
  }
}
