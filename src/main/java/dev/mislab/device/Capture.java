package dev.mislab.device;

import dev.mislab.math.IqBlock;

/**
 * One unbroken block of samples.
 *
 * @param firstSampleIndex where the block begins in the receiver's stream
 * @param streamId changes whenever that index starts anew or may have skipped
 */
public record Capture(IqBlock iq, long firstSampleIndex, String streamId) {}
