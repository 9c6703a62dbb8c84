package dev.mislab.model.signal;

import dev.mislab.math.ComplexMatrix;

/**
 * The channel at one position and pattern.
 *
 * @param y rx x tx: received amplitude over transmitted amplitude
 * @param noiseVariance of an entry of {@code y}, as the mean over the antennas
 * @param antennaSnrDb of an entry, for each receive antenna; at least -40
 * @param pilotFound false if the block holds only noise. A null and a transmitter that has stopped
 *     look alike, and only a pattern that is known to give a signal tells them apart.
 * @param carrierOffsetHz what was removed; 0 if none could be measured
 * @param flatness how the channel varies across the pilot's tones
 */
public record Snapshot(
    ComplexMatrix y,
    double noiseVariance,
    double[] antennaSnrDb,
    boolean pilotFound,
    double carrierOffsetHz,
    Flatness flatness) {
  /** NaN if the noise, and so the SNR, is unknown, and the variance only serves to compare. */
  public double knownNoiseVariance() {
    return Double.isNaN(antennaSnrDb[0]) ? Double.NaN : noiseVariance;
  }
}
