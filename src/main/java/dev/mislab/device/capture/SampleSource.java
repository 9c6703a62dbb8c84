package dev.mislab.device.capture;

import dev.mislab.math.IqBlock;

/**
 * What a {@link CaptureServer} serves. Calls may come from several threads. A call that cannot be
 * met throws a {@link dev.mislab.device.DeviceException}, whose message goes to the client.
 */
public interface SampleSource {
  /** A block of samples, with its place in the stream. */
  record Block(IqBlock iq, String bootId, String streamId, long firstSample, boolean overflow) {}

  ServiceDescription describe();

  /** Samples that all reached the antennas after this call began. */
  Block capture(String requestId, int samples);
}
