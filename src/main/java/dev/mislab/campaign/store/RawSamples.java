package dev.mislab.campaign.store;

import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.plan.Storage;
import dev.mislab.math.IqBlock;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * One block as a recording holds it.
 *
 * @param scale what one step of a {@code ci16_le} sample is worth; 0 for {@code cf32_le}
 */
record RawSamples(byte[] bytes, double scale) {
  static final RawSamples NONE = new RawSamples(new byte[0], 0);

  /** Integers use their full range in every block, as radios' levels differ by many decades. */
  static RawSamples of(IqBlock iq, Storage storage) {
    if (!storage.usesIntegers()) {
      return new RawSamples(iq.toBytes(), 0);
    }
    float peak = Float.MIN_NORMAL;
    for (float value : iq.values()) {
      peak = Math.max(peak, Math.abs(value));
    }
    double scale = (double) peak / Short.MAX_VALUE;
    ByteBuffer bytes =
        ByteBuffer.allocate(iq.values().length * Short.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    for (float value : iq.values()) {
      bytes.putShort((short) Math.rint(value / scale));
    }
    return new RawSamples(bytes.array(), scale);
  }

  IqBlock decode(int channels) {
    if (scale == 0) {
      return IqBlock.fromBytes(channels, bytes);
    }
    ByteBuffer integers = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    float[] values = new float[bytes.length / Short.BYTES];
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) (integers.getShort() * scale);
    }
    return new IqBlock(channels, values);
  }

  /** The size of one time step of all channels. */
  static long stepBytes(Settings settings) {
    return (long) settings.radio().channels() * settings.storage().sampleBytes();
  }
}
