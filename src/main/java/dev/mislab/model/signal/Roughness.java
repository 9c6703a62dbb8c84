package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import dev.mislab.model.Pilots;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.RealVector;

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
        Products.elementwise(tones.meanFrame(channel), Tones.delayTurns(layout.pilots(), delayRad));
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
      Periodogram delays = tones.delays(channel, 0, tones.layout().totalFrames());
      Roughness own = of(tones, channel, delays.peak().angleRad());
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

  /** The energy of the best cubic, by Gram-Schmidt on the powers of the frequency. */
  private static double cubicEnergy(Pilots pilots, int t, ComplexMatrix frame) {
    int count = Pilots.TONES_PER_ANTENNA;
    RealVector frequency =
        new ArrayRealVector(IntStream.range(0, count).mapToDouble(k -> pilots.bin(t, k)).toArray());
    RealVector re = new ArrayRealVector(frame.re(0), t * count, count);
    RealVector im = new ArrayRealVector(frame.im(0), t * count, count);
    List<RealVector> basis = new ArrayList<>();
    RealVector next = new ArrayRealVector(count, 1.0);
    double energy = 0;
    while (basis.size() < TERMS) {
      for (RealVector earlier : basis) {
        next = next.subtract(next.projection(earlier));
      }
      RealVector unit = next.unitVector();
      basis.add(unit);
      energy += new Complex(unit.dotProduct(re), unit.dotProduct(im)).power();
      next = unit.ebeMultiply(frequency);
    }
    return energy;
  }
}
