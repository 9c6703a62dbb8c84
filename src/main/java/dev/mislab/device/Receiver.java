package dev.mislab.device;

/** The multi-channel radio. */
public interface Receiver extends Device {
  /**
   * Returns samples that all reached the antennas after this call began. A block with a gap, an
   * overflow, the wrong size or values that are not finite is a failure, never a result.
   *
   * @param requestId letters, digits, dots and dashes; different for each capture of a campaign
   */
  Capture capture(String requestId, int samples);
}
