package dev.mislab.math;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Multi-channel complex samples in SigMF's order: channel varies fastest, I before Q.
 *
 * @param values the storage itself, not a copy
 */
public record IqBlock(int channels, float[] values) {
  public static final int BYTES_PER_SAMPLE = 2 * Float.BYTES;

  public IqBlock {
    if (channels < 1 || values.length % (2 * channels) != 0) {
      throw new IllegalArgumentException("the values are not whole samples of every channel");
    }
  }

  public static IqBlock zeros(int channels, int samples) {
    return new IqBlock(channels, new float[2 * channels * samples]);
  }

  /** Decodes {@code cf32_le}. */
  public static IqBlock fromBytes(int channels, byte[] bytes) {
    float[] values = new float[bytes.length / Float.BYTES];
    ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asFloatBuffer().get(values);
    return new IqBlock(channels, values);
  }

  /** Encodes as {@code cf32_le}. */
  public byte[] toBytes() {
    byte[] bytes = new byte[values.length * Float.BYTES];
    ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asFloatBuffer().put(values);
    return bytes;
  }

  /** The number of time steps. */
  public int samples() {
    return values.length / (2 * channels);
  }

  public float re(int sample, int channel) {
    return values[2 * (sample * channels + channel)];
  }

  public float im(int sample, int channel) {
    return values[2 * (sample * channels + channel) + 1];
  }

  public void set(int sample, int channel, double re, double im) {
    values[2 * (sample * channels + channel)] = (float) re;
    values[2 * (sample * channels + channel) + 1] = (float) im;
  }
}
