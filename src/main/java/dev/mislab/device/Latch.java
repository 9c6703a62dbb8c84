package dev.mislab.device;

import java.nio.ByteBuffer;
import java.util.zip.CRC32;

/**
 * A surface's own word on what it holds.
 *
 * @param bootId changes whenever the surface restarts
 * @param count how many times it has latched since then
 * @param checksum of the latched states
 */
public record Latch(String bootId, long count, long checksum) {
  /** The CRC-32 of the states, each as two bytes with the high one first. */
  public static long checksumOf(int[] states) {
    ByteBuffer bytes = ByteBuffer.allocate(2 * states.length);
    for (int state : states) {
      bytes.putShort((short) state);
    }
    CRC32 crc = new CRC32();
    crc.update(bytes.array());
    return crc.getValue();
  }

  /** Whether this pattern stayed in place until {@code next} replaced it. */
  public boolean heldUntil(Latch next) {
    return bootId.equals(next.bootId) && next.count == count + 1;
  }
}
