package dev.mislab.model.signal;

import dev.mislab.model.signal.Periodogram.Peak;

/**
 * How well the pilot fits a block at one carrier offset and its best delay.
 *
 * @param offsetBins in cycles a frame
 * @param delayRad where the frame begins in the block, in radians of a frame
 * @param energy what the matched filters collect, in units of the noise
 */
record PilotFit(
    double offsetBins,
    Tones tones,
    Periodogram delays,
    double delayRad,
    double energy,
    Tones.FrameGains gains) {

  static PilotFit of(Spectra spectra, double[] channelDelaysRad) {
    Tones tones = new Tones(spectra, 0, channelDelaysRad);
    Periodogram delays = tones.delays(0, spectra.layout().totalFrames());
    Peak peak = delays.peak();
    Tones.FrameGains gains = tones.match(peak.angleRad());
    return new PilotFit(spectra.offsetBins(), tones, delays, peak.angleRad(), peak.value(), gains);
  }

  /** The same block at its most probable delay, given what earlier blocks say. */
  PilotFit near(Track.Guess expectedRad) {
    return at(delays.peakNear(expectedRad).angleRad());
  }

  /** The same block at a delay that is known from elsewhere. */
  PilotFit at(double knownRad) {
    return new PilotFit(
        offsetBins, tones, delays, knownRad, delays.at(knownRad), tones.match(knownRad));
  }

  boolean isStrong(Thresholds thresholds) {
    return energy > thresholds.pilot();
  }

  /** The pilot's share of all that repeats. Unlike energy, it compares between offsets. */
  double share() {
    return energy / tones.repeatingEnergy();
  }

  /**
   * What repeats with the frame but is neither pilot nor noise, over the pilot's energy. A pilot
   * that echoes or a channel's own delay keep from the matched filters is not foreign.
   */
  double foreignShare(Thresholds thresholds) {
    double rest = tones.repeatingEnergy() - energy;
    double share =
        rest > thresholds.unexplained() ? (rest - thresholds.usualUnexplained()) / energy : 0;
    return share > 1 && Roughness.ofAll(tones).isSmooth() ? 0 : share;
  }
}
