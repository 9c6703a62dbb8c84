package dev.mislab.model.signal;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.signal.Periodogram.Peak;

/**
 * How well the pilot fits a block at one carrier offset and its best delay.
 *
 * @param offsetBins in cycles a frame
 * @param delayRad where the frame begins in the block, in radians of a frame
 * @param energy what the matched filters collect, in units of the noise
 * @param gains the filters' outputs: a row a frame, and for each channel in turn a column a
 *     transmit antenna
 */
record PilotFit(
    Thresholds thresholds,
    double offsetBins,
    Tones tones,
    Periodogram delays,
    double delayRad,
    double energy,
    ComplexMatrix gains) {
  static PilotFit of(Thresholds thresholds, Spectra spectra, double[] channelDelaysRad) {
    Tones tones = new Tones(spectra, 0, channelDelaysRad);
    Periodogram delays = tones.delays(0, spectra.layout().totalFrames());
    Peak peak = delays.peak();
    ComplexMatrix gains = tones.match(peak.angleRad());
    return new PilotFit(
        thresholds, spectra.offsetBins(), tones, delays, peak.angleRad(), peak.value(), gains);
  }

  /** The same block at its most probable delay, given what earlier blocks say. */
  PilotFit near(Track.Guess expectedRad) {
    return at(delays.peakNear(expectedRad).angleRad());
  }

  /** The same block at a delay that is known from elsewhere. */
  PilotFit at(double knownRad) {
    return new PilotFit(
        thresholds,
        offsetBins,
        tones,
        delays,
        knownRad,
        delays.at(knownRad),
        tones.match(knownRad));
  }

  CaptureLayout layout() {
    return tones.layout();
  }

  boolean isStrong() {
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
  double foreignShare() {
    double rest = tones.repeatingEnergy() - energy;
    double share =
        rest > thresholds.unexplained() ? (rest - thresholds.usualUnexplained()) / energy : 0;
    return share > 1 && Roughness.ofAll(tones).isSmooth() ? 0 : share;
  }

  /** The channels x tx mean over some frames. */
  ComplexMatrix meanGains(int fromFrame, int toFrame) {
    ComplexMatrix mean = Tones.meanOf(gains, fromFrame, toFrame);
    int tx = layout().tx();
    return ComplexMatrix.of(layout().channels(), tx, (channel, t) -> mean.get(0, channel * tx + t));
  }

  /** The energy collected if each frame is turned by an angle more than the one before. */
  Periodogram rotations() {
    Periodogram rotations = new Periodogram(gains.rows());
    for (int i = 0; i < gains.columns(); i++) {
      rotations.addColumn(gains, i, 1 / (gains.rows() * tones.frameNoise(i / layout().tx())));
    }
    return rotations;
  }
}
