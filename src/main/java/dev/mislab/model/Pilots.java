package dev.mislab.model;

import dev.mislab.base.Limits;
import dev.mislab.math.Complex;
import dev.mislab.math.IqBlock;
import java.util.Arrays;

/**
 * The pilot frame, which the transmitter repeats without a pause. It is fixed for good by {@code
 * firmware-protocol/capture.md}.
 *
 * <p>Each antenna has twelve tones of its own, so the antennas are orthogonal at every delay. The
 * tones come in pairs about the carrier, so a timing error cannot turn the matched filter's phase.
 * None lies on the carrier, where a receiver has its DC offset.
 */
public final class Pilots {

  public static final int TONES_PER_ANTENNA = 12;

  private static final double TONE_AMPLITUDE = 1.0 / TONES_PER_ANTENNA;

  /** The mean power of one antenna's samples. */
  public static final double POWER = TONES_PER_ANTENNA * TONE_AMPLITUDE * TONE_AMPLITUDE;

  private static final int SAMPLES_PER_ANTENNA = 16;

  // These keep sidelobes in delay and frequency, and the peak amplitude, low.
  private static final int[] BAND_OFFSETS = {54, 1, 50, 15, 37, 9};
  private static final long PHASE_CUBIC = 79;
  private static final long PHASE_SQUARE = 147;
  private static final int PHASE_STEPS = 1021;

  private final int bandWidth;
  private final int[][] bins;
  private final Complex[][] symbols;

  public Pilots(int tx) {
    if (tx < 1 || tx > Limits.ANTENNAS) {
      throw new IllegalArgumentException("no pilot frame has " + tx + " antennas");
    }
    bandWidth = Integer.highestOneBit(2 * tx - 1);
    bins = new int[tx][];
    symbols = new Complex[tx][];
    for (int antenna = 0; antenna < tx; antenna++) {
      bins[antenna] = binsOf(antenna);
      symbols[antenna] =
          Arrays.stream(bins[antenna]).mapToObj(Pilots::symbolOf).toArray(Complex[]::new);
    }
  }

  public int tx() {
    return bins.length;
  }

  /** The length of the frame: a power of two. */
  public int frameSamples() {
    return SAMPLES_PER_ANTENNA * bandWidth;
  }

  /** The frequency of a tone in cycles a frame. It rises with {@code tone}. */
  public int bin(int antenna, int tone) {
    return bins[antenna][tone];
  }

  /** The amplitude and phase of a tone at the start of the frame. */
  public Complex symbol(int antenna, int tone) {
    return symbols[antenna][tone];
  }

  /** One frame, with a channel for each antenna. No sample reaches full scale. */
  public IqBlock frame() {
    IqBlock frame = IqBlock.zeros(tx(), frameSamples());
    for (int antenna = 0; antenna < tx(); antenna++) {
      for (int sample = 0; sample < frameSamples(); sample++) {
        Complex sum = Complex.ZERO;
        for (int tone = 0; tone < TONES_PER_ANTENNA; tone++) {
          double phaseRad = 2 * Math.PI * bin(antenna, tone) * sample / frameSamples();
          sum = sum.plus(symbol(antenna, tone).times(Complex.polar(1, phaseRad)));
        }
        frame.set(sample, antenna, sum.re(), sum.im());
      }
    }
    return frame;
  }

  private int[] binsOf(int antenna) {
    int bands = BAND_OFFSETS.length;
    int[] own = new int[TONES_PER_ANTENNA];
    for (int band = 0; band < bands; band++) {
      int bin = 1 + band * bandWidth + ((2 * band + 1) * antenna + BAND_OFFSETS[band]) % bandWidth;
      own[bands + band] = bin;
      own[bands - 1 - band] = -bin;
    }
    return own;
  }

  private static Complex symbolOf(int bin) {
    int step = Math.floorMod((PHASE_CUBIC * bin + PHASE_SQUARE) * bin * bin, PHASE_STEPS);
    return Complex.polar(TONE_AMPLITUDE, 2 * Math.PI * step / PHASE_STEPS);
  }
}
