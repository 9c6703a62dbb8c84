package dev.mislab.model.signal;

import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Pilots;

/**
 * Tells a pilot with echoes from another signal. Echoes within about a sample bend the tones
 * smoothly, so a cubic in frequency fits them. Another signal's tones are unrelated to each other.
 *
 * @param signal the energy that repeats with the frame, in units of the noise and less its share
 * @param rough the part of it that no cubic explains, less all that noise could leave
 */
record Roughness(double signal, double rough) {
  private static final int TERMS = 4;
  static final double LARGEST_SMOOTH_SHARE = 0.2;
  private static final double NOISE_DEVIATIONS = 8;

  /** Of one channel, about the delay at which it is strongest. */
  static Roughness of(Tones tones, int channel, double delayRad) {
    CaptureLayout layout = tones.layout();
    ComplexMatrix mean =
        Products.elementwise(Products.meanRow(tones.of(channel)), tones.delayTurns(delayRad));
    double smooth = 0;
    for (int t = 0; t < layout.tx(); t++) {
      smooth += cubicEnergy(layout.pilots(), t, mean);
    }
    double noise = Pilots.TONES_PER_ANTENNA * tones.frameNoise(channel) / layout.totalFrames();
    double freedom = (Pilots.TONES_PER_ANTENNA - TERMS) * layout.tx();
    return new Roughness(
        mean.energy() / noise - mean.columns(),
        (mean.energy() - smooth) / noise - freedom - NOISE_DEVIATIONS * Math.sqrt(freedom));
  }

  static Roughness ofAll(Tones tones) {
    double signal = 0;
    double rough = 0;
    for (int channel = 0; channel < tones.layout().channels(); channel++) {

      Roughness own = of(tones, channel, tones.delays(channel).peak().angleRad());
      signal += own.signal();
      rough += own.rough();
    }
    // Here the doubt goes against the block, or the margins for noise would excuse a weak stranger.
    int channels = tones.layout().channels();
    double freedom = (Pilots.TONES_PER_ANTENNA - TERMS) * tones.layout().tx();
    return new Roughness(signal, rough + channels * NOISE_DEVIATIONS * Math.sqrt(freedom));
  }

  boolean isSmooth() {
    return rough <= LARGEST_SMOOTH_SHARE * Math.max(0, signal);
  }

  /** The energy of the least-squares cubic through one transmit antenna's tones. */
  private static double cubicEnergy(Pilots pilots, int t, ComplexMatrix frame) {
    int count = Pilots.TONES_PER_ANTENNA;
    ComplexMatrix powers =
        ComplexMatrix.of(count, TERMS, (k, n) -> new Complex(Math.pow(pilots.bin(t, k), n), 0));
    ComplexMatrix tones = ComplexMatrix.of(count, 1, (k, column) -> frame.get(0, t * count + k));
    return Cholesky.of(Products.gram(powers))
        .whiten(Products.times(powers.adjoint(), tones))
        .energy();
  }
}
