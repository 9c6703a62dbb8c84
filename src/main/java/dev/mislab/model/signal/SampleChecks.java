package dev.mislab.model.signal;

import dev.mislab.base.Text;
import dev.mislab.math.IqBlock;
import dev.mislab.model.signal.SignalException.Kind;

/** The faults that show in the samples themselves. */
final class SampleChecks {
  /** Full scale is 1, and the highest code of an 8-bit converter is 127/128. */
  private static final float CLIPPING_LEVEL = 0.99f;

  private SampleChecks() {}

  static void requireSize(IqBlock iq, CaptureLayout layout) {
    if (iq.channels() != layout.channels() || iq.samples() != layout.samples()) {
      throw new SignalException(
          Kind.WRONG_SIZE,
          Text.format(
              "the block has %d samples of %d channels, and the [radio] settings need %d of %d",
              iq.samples(), iq.channels(), layout.samples(), layout.channels()));
    }
  }

  static void requireUsable(IqBlock iq) {
    for (int channel = 0; channel < iq.channels(); channel++) {
      requireUsable(iq, channel);
    }
  }

  private static int magnitudeBits(float value) {
    return Float.floatToRawIntBits(value) & Integer.MAX_VALUE;
  }

  private static void requireUsable(IqBlock iq, int channel) {
    int peakBits = 0;
    boolean varies = false;
    for (int sample = 0, samples = iq.samples(); sample < samples; sample++) {
      float re = iq.re(sample, channel);
      float im = iq.im(sample, channel);
      // As integers, magnitudes keep their order and NaN is the largest. That is much quicker.
      peakBits = Math.max(peakBits, Math.max(magnitudeBits(re), magnitudeBits(im)));
      varies = varies || re != iq.re(0, channel) || im != iq.im(0, channel);
    }
    float peak = Float.intBitsToFloat(peakBits);
    String name = "channel " + (channel + 1);
    if (!Float.isFinite(peak)) {
      throw new SignalException(
          Kind.NOT_FINITE, name + " has samples that are NaN or infinite; check the flowgraph");
    }
    if (peak >= CLIPPING_LEVEL) {
      throw new SignalException(
          Kind.CLIPPED,
          Text.format(
              "%s is clipping: it reaches %.2f of full scale; lower the receive gain or the"
                  + " transmit power",
              name, peak));
    }
    if (!varies) {
      throw new SignalException(
          Kind.EMPTY_CHANNEL,
          name
              + " is dead: all its samples are equal, without even noise; check that the radio"
              + " streams it and that the flowgraph connects it");
    }
  }
}
