package dev.mislab.device.captureservice;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.HexFormat;

/** Messages as a GNU Radio ZMQ sink sends them, of two channels. */
final class Messages {
  static final int CHANNELS = 2;

  private static final String RX_TIME = "02000772785f74696d65";

  private static final String RX_RATE = "02000772785f72617465";

  private Messages() {}

  /** Samples whose real parts count up from {@code value}. */
  static byte[] bare(long value, int samples) {
    ByteBuffer bytes = ByteBuffer.allocate(samples * CHANNELS * 8).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < samples * CHANNELS; i++) {
      long count = value + i / CHANNELS;
      bytes.putFloat((float) count).putFloat((float) (i % CHANNELS));
    }
    return bytes.array();
  }

  static byte[] tagged(long firstSample, byte[] samples, byte[]... tags) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteBuffer header = ByteBuffer.allocate(19).order(ByteOrder.LITTLE_ENDIAN);
    header.putShort((short) 0x5FF0).put((byte) 1).putLong(firstSample).putLong(tags.length);
    out.writeBytes(header.array());
    for (byte[] tag : tags) {
      out.writeBytes(tag);
    }
    out.writeBytes(samples);
    return out.toByteArray();
  }

  static byte[] timeTag(long sample, Instant time) {
    HexFormat hex = HexFormat.of();
    String seconds = hex.toHexDigits(time.getEpochSecond());
    String fraction = hex.toHexDigits(Double.doubleToLongBits(time.getNano() / 1e9));
    return tag(sample, RX_TIME, "0c000000020b" + seconds + "04" + fraction);
  }

  static byte[] rateTag(long sample, double hz) {
    return tag(sample, RX_RATE, "04" + HexFormat.of().toHexDigits(Double.doubleToLongBits(hz)));
  }

  static byte[] tag(long sample, String keyHex, String valueHex) {
    HexFormat hex = HexFormat.of();
    return hex.parseHex(hex.toHexDigits(Long.reverseBytes(sample)) + keyHex + valueHex + "01");
  }
}
