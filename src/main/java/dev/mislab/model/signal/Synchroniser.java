package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import dev.mislab.model.Pilots;
import dev.mislab.model.signal.Periodogram.Peak;
import dev.mislab.model.signal.PilotTracker.Expectation;
import dev.mislab.model.signal.Track.Guess;
import java.util.function.ToDoubleFunction;

/** Finds the delay, the carrier offset, the clock offset and the DC offsets of one block. */
final class Synchroniser {
  /** The tones fill three quarters of the band, so they leave it at this share of its width. */
  static final int LARGEST_OFFSET_DIVISOR = 8;

  /** A correction that gains less energy than this, in units of the noise, is not made. */
  private static final double NEGLIGIBLE_ENERGY = 0.05;

  /** Frames that slide by fewer samples than this over the block are left as they are. */
  private static final double NEGLIGIBLE_SLIDE = 0.01;

  /** A slide of so many samples costs 0.2% of the energy, and is worth a try. */
  private static final double HARMFUL_SLIDE = 0.1;

  private final CaptureLayout layout;
  private final Thresholds thresholds;
  private final IqBlock iq;
  private final Complex[] means;
  private final double[] channelDelaysRad;
  private double clockOffset;

  /** The channels' own delays, in radians of the frame, are taken out first. */
  Synchroniser(CaptureLayout layout, Thresholds thresholds, IqBlock iq, double[] channelDelaysRad) {
    this.channelDelaysRad = channelDelaysRad;
    this.layout = layout;
    this.thresholds = thresholds;
    this.iq = iq;
    means = Spectra.means(iq);
  }

  /** The best fit. It has no carrier offset unless this block or earlier ones prove one. */
  PilotFit find(Expectation expected, double carrierHz) {
    double known = expected.clockOffset().orElse(0);
    clockOffset = Math.abs(known) * layout.samples() > NEGLIGIBLE_SLIDE ? known : 0;
    PilotFit fit = fit(means, expected.offsetBins().value());
    if (fit.isStrong() || fit.offsetBins() != 0) {
      fit = refine(fit, expected);
    }
    boolean doubtful = !fit.isStrong() || fit.foreignShare() > 1;
    if (doubtful || !expected.isHeard()) {
      PilotFit other = fit(means, searchOffsetBins());
      // A pilot that is whole bins away also matches in part, so the first block is searched too.
      boolean elsewhere = doubtful || Math.abs(other.offsetBins() - fit.offsetBins()) > 0.5;
      if (elsewhere
          && other.energy() > thresholds.pilotAtAnyOffset()
          && other.share() > fit.share()) {
        fit = refine(other, Expectation.NONE);
      }
    }
    if (expected.clockOffset().isEmpty() && fit.isStrong()) {
      fit = withOneCrystal(fit, carrierHz);
    }
    return fit.offsetBins() == 0 ? fit : withTrueDc(fit);
  }

  private PilotFit fit(Complex[] dc, double offsetBins) {
    return PilotFit.of(
        thresholds,
        Spectra.of(layout, iq, dc, offsetBins).withoutSlide(clockOffset),
        channelDelaysRad);
  }

  private PilotFit refine(PilotFit fit, Expectation expected) {
    PilotFit timed = fit.isStrong() ? fit : fit.near(expected.delayRad());
    Periodogram rotations = timed.rotations();
    boolean none = fit.offsetBins() == 0;
    Peak peak =
        none
            ? rotations.peak()
            : rotations.peakNear(new Guess(0, 2 * Math.PI * expected.offsetBins().deviation()));
    return peak.value() - timed.energy() > (none ? Thresholds.ONE_PARAMETER : NEGLIGIBLE_ENERGY)
        ? fit(means, fit.offsetBins() - peak.angleRad() / (2 * Math.PI))
        : fit;
  }

  private double searchOffsetBins() {
    int reach = layout.pilots().frameSamples() / LARGEST_OFFSET_DIVISOR;
    ToDoubleFunction<Tones> share =
        tones -> tones.delays(0, layout.totalFrames()).peak().value() / tones.repeatingEnergy();
    return Spectra.search(layout, iq, channelDelaysRad, reach, reach, share).offsetBins();
  }

  /**
   * Tries the clock offset that the carrier offset implies if one crystal drives both in each
   * radio. It is never fitted to the block itself, where it could explain lost samples away.
   */
  private PilotFit withOneCrystal(PilotFit fit, double carrierHz) {
    double implied = layout.hertz(fit.offsetBins()) / carrierHz;
    if (Math.abs(implied) * layout.samples() < HARMFUL_SLIDE) {
      return fit;
    }
    clockOffset = implied;
    PilotFit slid = fit(means, fit.offsetBins());
    if (slid.energy() > fit.energy()) {
      return refine(slid, Expectation.NONE);
    }
    clockOffset = 0;
    return fit;
  }

  /**
   * Off the carrier the pilots have a mean of their own, which was taken for DC. With g the
   * filters' response to a constant and p the pilots' power, that mean is m = p g^H y, and the
   * filters gave z = y - m g. So m = p g^H z / (1 - p g^H g).
   */
  private PilotFit withTrueDc(PilotFit fit) {
    ComplexMatrix z = fit.meanGains(0, layout.totalFrames());
    Complex[] dc = means.clone();
    double largestShare = 0;
    for (int channel = 0; channel < dc.length; channel++) {
      double delayRad = fit.delayRad() + channelDelaysRad[channel];
      ComplexMatrix g =
          ComplexMatrix.of(1, layout.tx(), (row, t) -> constant(t, fit.offsetBins(), delayRad));
      double share = Pilots.POWER * g.energy();
      largestShare = Math.max(largestShare, share);
      for (int t = 0; t < layout.tx(); t++) {
        Complex part = g.get(0, t).conjugate().times(z.get(channel, t));
        dc[channel] = dc[channel].minus(part.times(Pilots.POWER / (1 - share)));
      }
    }
    // The false DC has this energy. A share of it lies in Y, and the rest in the noise estimate.
    double energy = largestShare * fit.energy();
    boolean negligible =
        energy * Math.max(largestShare, 1.0 / Tones.noiseFreedom(layout)) < NEGLIGIBLE_ENERGY / 50;
    return negligible ? fit : fit(dc, fit.offsetBins());
  }

  /** What transmit antenna t's matched filter makes of samples that are all 1. */
  private Complex constant(int t, double offsetBins, double delayRad) {
    Pilots pilots = layout.pilots();
    int samples = layout.samples();
    Complex sum = Complex.ZERO;
    for (int tone = 0; tone < Pilots.TONES_PER_ANTENNA; tone++) {
      int bin = pilots.bin(t, tone);
      double halfRad = Math.PI * (bin + offsetBins) / pilots.frameSamples();
      double dirichlet =
          halfRad == 0 ? 1 : Math.sin(halfRad * samples) / (samples * Math.sin(halfRad));
      double rad = bin * (delayRad - 2 * Math.PI * layout.middleSample() / pilots.frameSamples());
      sum = sum.plus(Complex.polar(dirichlet, rad).dividedBy(pilots.symbol(t, tone)));
    }
    return sum.times(1.0 / Pilots.TONES_PER_ANTENNA);
  }
}
