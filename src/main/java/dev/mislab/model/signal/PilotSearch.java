package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.IqBlock;
import dev.mislab.model.Pilots;
import dev.mislab.model.signal.SignalException.Kind;
import dev.mislab.model.signal.Spectra.Match;
import java.util.OptionalInt;
import org.apache.commons.math3.linear.ArrayRealVector;

/**
 * Looks for the pilot where the receiver cannot use it: far off the carrier, or with its spectrum
 * mirrored. It searches one channel of a block that is about to be refused.
 */
final class PilotSearch {
  /** Of what repeats with the frame. Filters may have cut off some tones. */
  private static final double LEAST_SHARE = 0.65;

  private final CaptureLayout layout;
  private final Thresholds thresholds;

  PilotSearch(CaptureLayout all) {
    layout =
        new CaptureLayout(
            all.pilots(),
            1,
            OptionalInt.empty(),
            all.frames(),
            all.syncFrames(),
            all.averagesSyncFrames(),
            all.sampleRateHz());
    thresholds = Thresholds.of(layout);
  }

  /** The channel with the most power, apart from DC. */
  static int loudest(IqBlock iq) {
    Complex[] means = Spectra.means(iq);
    double[] energies = new double[means.length];
    for (int sample = 0; sample < iq.samples(); sample++) {
      for (int c = 0; c < means.length; c++) {
        energies[c] += new Complex(iq.re(sample, c), iq.im(sample, c)).minus(means[c]).power();
      }
    }
    return new ArrayRealVector(energies).getMaxIndex();
  }

  /** Throws if the channel holds the pilot in one of those ways, and otherwise does nothing. */
  void refuseIfFound(IqBlock iq, int channel) {
    Match upright = best(iq, channel, 1);
    Match mirrored = best(iq, channel, -1);
    if (mirrored.share() > Math.max(LEAST_SHARE, upright.share())) {
      throw new SignalException(
          Kind.MIRRORED,
          "I and Q are swapped: channel %d holds the pilot with its spectrum mirrored; swap them"
              + " back, or take the complex conjugate, at either the transmitter or the receiver",
          channel + 1);
    }
    if (upright.share() > LEAST_SHARE) {
      requireInBand(upright.offsetBins(), 0);
    }
  }

  /** Refuses a carrier offset that is further past the limit than a margin. */
  void requireInBand(double offsetBins, double marginBins) {
    double offsetHz = layout.hertz(offsetBins);
    double reachHz = layout.sampleRateHz() / Synchroniser.LARGEST_OFFSET_DIVISOR;
    if (Math.abs(offsetHz) > reachHz + layout.hertz(marginBins)) {
      throw new SignalException(
          Kind.OFF_CARRIER,
          "the carrier offset is too large: the pilot is %.1f kHz %s the receiver's carrier, and"
              + " at most %.1f kHz, an eighth of the sample rate, can be removed; lock both radios"
              + " to one oscillator, tune the receiver that much %s, or raise the sample rate"
              + " of both above %.2f MS/s",
          Math.abs(offsetHz) / 1e3,
          offsetHz > 0 ? "above" : "below",
          reachHz / 1e3,
          offsetHz > 0 ? "higher" : "lower",
          Synchroniser.LARGEST_OFFSET_DIVISOR * Math.abs(offsetHz) / 1e6);
    }
  }

  private Match best(IqBlock iq, int channel, int signOfQ) {
    IqBlock one = IqBlock.zeros(1, iq.samples());
    for (int sample = 0; sample < iq.samples(); sample++) {
      one.set(sample, 0, iq.re(sample, channel), signOfQ * iq.im(sample, channel));
    }
    int half = layout.pilots().frameSamples() / 2;
    return Spectra.search(layout, one, new double[1], half, half - 1, this::pilotShare);
  }

  private double pilotShare(Tones tones) {
    double signal = tones.repeatingEnergy() - Pilots.TONES_PER_ANTENNA * layout.tx();
    // In noise alone no shift gets past this, which keeps a silent block cheap.
    double pilot =
        signal > thresholds.pilotAtAnyOffset() ? tones.delays(0).peak().value() - layout.tx() : 0;
    return pilot > thresholds.pilotAtAnyOffset() ? pilot / signal : 0;
  }
}
