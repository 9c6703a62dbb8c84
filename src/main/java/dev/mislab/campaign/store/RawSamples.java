package dev.mislab.campaign.store;

import dev.mislab.campaign.plan.GainShape;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.campaign.plan.Storage;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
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

  /** A reader's gains: frequency by frequency, and each matrix row by row. */
  static RawSamples of(ComplexMatrix wide, GainShape shape) {
    IqBlock block = IqBlock.zeros(shape.rx() * shape.tx(), shape.points());
    for (int r = 0; r < wide.rows(); r++) {
      for (int c = 0; c < wide.columns(); c++) {
        block.set(c / shape.tx(), r * shape.tx() + c % shape.tx(), wide.re(r)[c], wide.im(r)[c]);
      }
    }
    return new RawSamples(block.toBytes(), 0);
  }

  /** The reverse, with the frequencies side by side. */
  static ComplexMatrix gains(IqBlock block, int tx) {
    return ComplexMatrix.of(
        block.channels() / tx,
        block.samples() * tx,
        (r, c) ->
            new Complex(block.re(c / tx, r * tx + c % tx), block.im(c / tx, r * tx + c % tx)));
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
    return (long) channels(settings)
        * (settings.usesPilots() ? settings.storage().sampleBytes() : IqBlock.BYTES_PER_SAMPLE);
  }

  static int channels(Settings settings) {
    return settings.usesPilots() ? settings.radio().channels() : settings.rx() * settings.tx();
  }
}
