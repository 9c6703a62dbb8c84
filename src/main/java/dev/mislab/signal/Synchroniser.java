package dev.mislab.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import dev.mislab.model.Pilots;
import dev.mislab.signal.Periodogram.Peak;

/** Finds the delay, the carrier offset and the DC offsets of one block. */
final class Synchroniser {
  /** The tones fill three quarters of the band, so they leave it at this share of its width. */
  static final int LARGEST_OFFSET_DIVISOR = 8;

  private final CaptureLayout layout;
  private final Thresholds thresholds;
  private final IqBlock iq;
  private final Complex[] means;
  private final double[] channelDelaysRad;

  /** The channels' own delays, in radians of the frame, are taken out first. */
  Synchroniser(CaptureLayout layout, Thresholds thresholds, IqBlock iq, double[] channelDelaysRad) {
    this.channelDelaysRad = channelDelaysRad;
    this.layout = layout;
    this.thresholds = thresholds;
    this.iq = iq;
    means = Spectra.means(iq);
  }

  /** The best fit. It is at the expected offset unless the block proves another. */
  PilotFit find(double expectedOffsetBins) {
    PilotFit fit = fit(expectedOffsetBins);
    if (fit.energy() > thresholds.pilot()) {
      fit = refine(fit);
    }
    if (fit.energy() <= thresholds.pilot() || fit.foreignShare(thresholds) > 1) {
      PilotFit other = fit(searchOffsetBins());
      if (other.energy() > thresholds.pilotAtAnyOffset() && other.share() > fit.share()) {
        fit = refine(other);
      }
    }
    return fit.offsetBins() == 0 ? fit : withTrueDc(fit);
  }

  private PilotFit fit(double offsetBins) {
    return PilotFit.of(new Spectra(layout, iq, means, offsetBins), channelDelaysRad);
  }

  private PilotFit refine(PilotFit fit) {
    Peak peak = fit.gains().rotations(fit.tones()::frameNoise).peak();
    boolean proven = peak.value() - fit.energy() > Thresholds.ONE_PARAMETER;
    return proven || fit.offsetBins() != 0
        ? fit(fit.offsetBins() - peak.angleRad() / (2 * Math.PI))
        : fit;
  }

  private double searchOffsetBins() {
    double fraction = new Spectra(layout, iq, means, 0).fractionalOffsetBins();
    Spectra spectra = new Spectra(layout, iq, means, fraction);
    int reach = layout.pilots().frameSamples() / LARGEST_OFFSET_DIVISOR;
    int bestShift = 0;
    double bestShare = 0;
    for (int shift = -reach; shift <= reach; shift++) {
      Tones tones = new Tones(spectra, shift, channelDelaysRad);
      double share = tones.delays(0, layout.totalFrames()).peak().value() / tones.repeatingEnergy();
      if (share > bestShare) {
        bestShare = share;
        bestShift = shift;
      }
    }
    return fraction + bestShift;
  }

  /**
   * Off the carrier the pilots have a mean of their own, which was taken for DC. With g the
   * filters' response to a constant and p the pilots' power, that mean is m = p g^H y, and the
   * filters gave z = y - m g. So m = p g^H z / (1 - p g^H g).
   */
  private PilotFit withTrueDc(PilotFit fit) {
    Complex[] minusOne = {new Complex(-1, 0)};
    Spectra constant =
        new Spectra(layout, IqBlock.zeros(1, layout.samples()), minusOne, fit.offsetBins());
    Tones response = new Tones(constant, 0);
    ComplexMatrix z = fit.gains().mean();
    Complex[] dc = means.clone();
    for (int channel = 0; channel < dc.length; channel++) {
      ComplexMatrix g = response.match(fit.delayRad() + channelDelaysRad[channel]).mean();
      double scale = Pilots.POWER / (1 - Pilots.POWER * g.energy());
      for (int t = 0; t < layout.tx(); t++) {
        dc[channel] =
            dc[channel].minus(g.get(0, t).conjugate().times(z.get(channel, t)).times(scale));
      }
    }
    return PilotFit.of(new Spectra(layout, iq, dc, fit.offsetBins()), channelDelaysRad);
  }
}
