package dev.mislab.campaign.sim.radio;

import dev.mislab.base.Seeds;
import dev.mislab.device.capture.RadioSettings;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.IqBlock;
import dev.mislab.model.Pilots;
import dev.mislab.model.signal.CaptureLayout;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.apache.commons.math3.transform.DftNormalization;
import org.apache.commons.math3.transform.FastFourierTransformer;
import org.apache.commons.math3.transform.TransformType;

/** Makes a radio's samples: the pilots through a channel, delayed, offset, noisy and clipped. */
final class FrontEnd {
  /** A real radio is never free of noise, and a channel without any counts as dead. */
  private static final double LOWEST_NOISE_VARIANCE = 1e-30;

  /** The DC offsets, in amplitudes of the noise. */
  private static final double DC_LEVEL = 3;

  /** As a share of the sample rate. */
  private static final double OUTERMOST_TONE = 3.0 / 8;

  private static final int LONGEST_PAUSE_SAMPLES = 4096;
  private static final int CAPTURES_PER_MOVE = 64;

  private final CaptureLayout layout;
  private final RadioSimSettings sim;
  private final SplittableRandom random;

  private final double noiseDeviation;
  private final double referenceGain;
  private final double delaySamples;
  private final Complex[] dc;
  private final double carrierHz;
  private final Crystals crystals;

  /** The noise variance is that of an entry of Y. */
  FrontEnd(RadioSettings radio, RadioSimSettings sim, double noiseVariance, long seed) {
    layout = radio.layout();
    carrierHz = radio.carrierHz();
    crystals = new Crystals(sim, layout.sampleRateHz(), seed);
    this.sim = sim;
    random = Seeds.stream(seed, "radio samples");

    double entryNoise = Math.max(noiseVariance, LOWEST_NOISE_VARIANCE);
    noiseDeviation = Math.sqrt(entryNoise * layout.processingGain() / 2);
    referenceGain = Math.sqrt(entryNoise * Decibels.toPowerRatio(sim.referenceSnrDb()));
    delaySamples = random.nextDouble(layout.pilots().frameSamples());
    dc = new Complex[layout.channels()];
    Arrays.setAll(dc, channel -> Complex.gaussian(random).times(DC_LEVEL * noiseDeviation));
  }

  /**
   * The stream from {@code firstSample}, with the pilots at a level.
   *
   * @param channel gives the rx x tx channel at an offset from the carrier for each transmit
   *     antenna
   */
  IqBlock receive(
      Function<double[], ComplexMatrix> channel, double level, long firstSample, int samples) {
    ComplexMatrix spectra = spectra(channel, level);
    // A block is far too short for the crystals' errors to change within it.
    double error = crystals.error(firstSample + samples / 2.0);
    double clockError = error + 1e-6 * sim.clockPpm();
    double lead = crystals.lead((double) firstSample) + 1e-6 * sim.clockPpm() * firstSample;
    boolean periodic = clockError == 0 && lead == 0;
    double start = firstSample % spectra.columns() + lead;
    ComplexMatrix stream =
        periodic ? frames(spectra) : resampled(spectra, start, clockError, samples);
    long firstColumn = periodic ? firstSample : 0;
    IqBlock iq = IqBlock.zeros(layout.channels(), samples);
    // Between two captures, the phase noise of free synthesisers adds up to any angle.
    double phaseRad = sim.randomPhase() || sim.isFreeRunning() ? random.nextDouble(2 * Math.PI) : 0;
    double offsetHz = sim.carrierOffsetHz() + error * carrierHz;
    double radPerSample = 2 * Math.PI * offsetHz / layout.sampleRateHz();
    Complex step = Complex.polar(1, radPerSample);
    Complex turn = Complex.polar(1, phaseRad + radPerSample * firstSample);
    for (int sample = 0; sample < samples; sample++) {
      digitise(stream, (int) ((firstColumn + sample) % stream.columns()), turn, iq, sample);
      turn = turn.times(step);
    }
    return iq;
  }

  /** How many samples pass unheard before a capture. */
  int pause(SplittableRandom draws) {
    if (!sim.isFreeRunning()) {
      return draws.nextInt(LONGEST_PAUSE_SAMPLES);
    }
    // Free crystals drift meanwhile, so the pauses are a real bench's: latches, and now and then a
    // move.
    double seconds =
        draws.nextInt(CAPTURES_PER_MOVE) == 0
            ? draws.nextDouble(0.5, 2)
            : draws.nextDouble(0.005, 0.02);
    return (int) (seconds * layout.sampleRateHz());
  }

  private void digitise(ComplexMatrix frames, int column, Complex turn, IqBlock iq, int sample) {
    for (int c = 0; c < dc.length; c++) {
      double re = frames.re(c)[column];
      double im = frames.im(c)[column];
      double i = convert(re * turn.re() - im * turn.im() + dc[c].re());
      double q = convert(re * turn.im() + im * turn.re() + dc[c].im());
      iq.set(sample, c, sim.swapIq() ? q : i, sim.swapIq() ? i : q);
    }
  }

  private double convert(double value) {
    double noisy = value + noiseDeviation * random.nextGaussian();
    return noisy > 1 ? 1 : noisy < -1 ? -1 : noisy;
  }

  /** The spectrum of one noiseless frame for each channel. */
  private ComplexMatrix spectra(Function<double[], ComplexMatrix> channelAt, double level) {
    Pilots pilots = layout.pilots();
    int length = pilots.frameSamples();
    ComplexMatrix spectra = new ComplexMatrix(layout.channels(), length);
    for (int tone = 0; tone < Pilots.TONES_PER_ANTENNA; tone++) {
      double[] offsetsHz = new double[pilots.tx()];
      for (int t = 0; t < pilots.tx(); t++) {
        offsetsHz[t] = pilots.bin(t, tone) * layout.sampleRateHz() / length;
      }
      ComplexMatrix channel = channelAt.apply(offsetsHz);
      for (int t = 0; t < pilots.tx(); t++) {
        int bin = Math.floorMod(pilots.bin(t, tone), length);
        double lagRad = 2 * Math.PI * pilots.bin(t, tone) * delaySamples / length;
        Complex sent = pilots.symbol(t, tone).times(Complex.polar(level * length, -lagRad));
        for (int antenna = 0; antenna < layout.rx(); antenna++) {
          int c = layout.channelOf(antenna);
          spectra.set(c, bin, sent.times(channel.get(antenna, t)).times(chain(c, offsetsHz[t])));
        }
        if (t == 0 && layout.referenceChannel().isPresent()) {
          int c = layout.referenceChannel().getAsInt();
          spectra.set(c, bin, sent.times(referenceGain).times(chain(c, offsetsHz[t])));
        }
      }
    }
    return spectra;
  }

  /** What a channel's cable and the filters do to a tone. At the carrier it is 1. */
  private Complex chain(int channel, double offsetHz) {
    double delayNs = sim.channelDelaysNs().length == 0 ? 0 : sim.channelDelaysNs()[channel];
    double outwards = offsetHz / (OUTERMOST_TONE * layout.sampleRateHz());
    double gain = Math.sqrt(Decibels.toPowerRatio(-sim.droopDb() * outwards * outwards));
    return Complex.polar(gain, -2e-9 * Math.PI * offsetHz * delayNs);
  }

  /** The tones as a receiver with another sample clock hears them. They then do not repeat. */
  private ComplexMatrix resampled(
      ComplexMatrix spectra, double start, double clockError, int samples) {
    int length = spectra.columns();
    ComplexMatrix stream = new ComplexMatrix(spectra.rows(), samples);
    for (int t = 0; t < layout.tx(); t++) {
      for (int tone = 0; tone < Pilots.TONES_PER_ANTENNA; tone++) {
        int bin = layout.pilots().bin(t, tone);
        Complex step = Complex.polar(1, 2 * Math.PI * bin * (1 + clockError) / length);
        Complex first = Complex.polar(1.0 / length, 2 * Math.PI * bin * start / length);
        for (int c = 0; c < spectra.rows(); c++) {
          Complex amplitude = spectra.get(c, Math.floorMod(bin, length)).times(first);
          addTone(stream.re(c), stream.im(c), amplitude, step);
        }
      }
    }
    return stream;
  }

  private static void addTone(double[] re, double[] im, Complex amplitude, Complex step) {
    double real = amplitude.re();
    double imaginary = amplitude.im();
    for (int sample = 0; sample < re.length; sample++) {
      re[sample] += real;
      im[sample] += imaginary;
      double next = real * step.re() - imaginary * step.im();
      imaginary = real * step.im() + imaginary * step.re();
      real = next;
    }
  }

  private static ComplexMatrix frames(ComplexMatrix spectra) {
    ComplexMatrix frames = spectra.copy();
    for (int c = 0; c < frames.rows(); c++) {
      FastFourierTransformer.transformInPlace(
          new double[][] {frames.re(c), frames.im(c)},
          DftNormalization.STANDARD,
          TransformType.INVERSE);
    }
    return frames;
  }

  /**
   * The crystals of two radios. Each drives both the carrier and the sample clock of its radio, so
   * one relative error gives the carrier offset and the slide of the samples. Time is counted in
   * the receiver's samples.
   */
  private static final class Crystals {
    /** Each crystal wanders with the temperature around it, over minutes. */
    private static final double[] WANDER_PERIODS_S = {170, 110};

    private final double steadyError;
    private final double[] amplitudes;
    private final double[] radPerSample = new double[2];
    private final double[] startRad = new double[2];

    Crystals(RadioSimSettings sim, double sampleRateHz, long seed) {
      double[] ppm = sim.isFreeRunning() ? sim.crystalsPpm() : new double[2];
      steadyError = (1 + 1e-6 * ppm[0]) / (1 + 1e-6 * ppm[1]) - 1;
      amplitudes = new double[] {1e-6 * sim.crystalWanderPpm(), -1e-6 * sim.crystalWanderPpm()};
      SplittableRandom random = Seeds.stream(seed, "radio crystals");
      Arrays.setAll(radPerSample, i -> 2 * Math.PI / (WANDER_PERIODS_S[i] * sampleRateHz));
      Arrays.setAll(startRad, i -> random.nextDouble(2 * Math.PI));
    }

    /** By what share the transmitter's crystal is faster at a sample. */
    double error(double sample) {
      double error = steadyError;
      for (int i = 0; i < amplitudes.length; i++) {
        error += amplitudes[i] * Math.cos(startRad[i] + radPerSample[i] * sample);
      }
      return error;
    }

    /** How many samples the transmitter has gained by then: the integral of the error. */
    double lead(double sample) {
      double lead = steadyError * sample;
      for (int i = 0; i < amplitudes.length; i++) {
        lead += amplitudes[i] * Math.sin(startRad[i] + radPerSample[i] * sample) / radPerSample[i];
      }
      return lead;
    }
  }
}
