package dev.mislab.sim.radio;

import dev.mislab.base.Seeds;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.IqBlock;
import dev.mislab.model.Pilots;
import dev.mislab.signal.CaptureLayout;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.apache.commons.math3.transform.DftNormalization;
import org.apache.commons.math3.transform.FastFourierTransformer;
import org.apache.commons.math3.transform.TransformType;

/** Makes a radio's samples: the pilots through a channel, delayed, offset, noisy and clipped. */
final class FrontEnd {
  /** A real radio is never free of noise, and a channel without any counts as dead. */
  private static final double LOWEST_NOISE_VARIANCE = 1e-30;

  /** The DC offsets, in amplitudes of the noise. */
  private static final double DC_LEVEL = 3;

  private final CaptureLayout layout;
  private final RadioSimSettings sim;
  private final SplittableRandom random;
  private final double noiseDeviation;
  private final double referenceGain;
  private final double delaySamples;
  private final Complex[] dc;

  /** The noise variance is that of an entry of Y. */
  FrontEnd(CaptureLayout layout, RadioSimSettings sim, double noiseVariance, long seed) {
    this.layout = layout;
    this.sim = sim;
    random = Seeds.stream(seed, "radio samples");
    double entryNoise = Math.max(noiseVariance, LOWEST_NOISE_VARIANCE);
    noiseDeviation = Math.sqrt(entryNoise * layout.processingGain() / 2);
    referenceGain = Math.sqrt(entryNoise * Decibels.toPowerRatio(sim.referenceSnrDb()));
    delaySamples = random.nextDouble(layout.pilots().frameSamples());
    dc = new Complex[layout.channels()];
    Arrays.setAll(dc, channel -> Complex.gaussian(random).times(DC_LEVEL * noiseDeviation));
  }

  /** The stream from {@code firstSample}, with an rx x tx channel and the pilots at a level. */
  IqBlock receive(ComplexMatrix channel, double level, long firstSample, int samples) {
    ComplexMatrix frames = frames(channel, level);
    IqBlock iq = IqBlock.zeros(layout.channels(), samples);
    double phaseRad = sim.randomPhase() ? random.nextDouble(2 * Math.PI) : 0;
    double radPerSample = 2 * Math.PI * sim.carrierOffsetHz() / layout.sampleRateHz();
    Complex step = Complex.polar(1, radPerSample);
    Complex turn = Complex.polar(1, phaseRad + radPerSample * firstSample);
    for (int sample = 0; sample < samples; sample++) {
      digitise(frames, (int) ((firstSample + sample) % frames.columns()), turn, iq, sample);
      turn = turn.times(step);
    }
    return iq;
  }

  private void digitise(ComplexMatrix frames, int column, Complex turn, IqBlock iq, int sample) {
    for (int c = 0; c < dc.length; c++) {
      double re = frames.re(c)[column];
      double im = frames.im(c)[column];
      iq.set(
          sample,
          c,
          convert(re * turn.re() - im * turn.im() + dc[c].re()),
          convert(re * turn.im() + im * turn.re() + dc[c].im()));
    }
  }

  private double convert(double value) {
    double noisy = value + noiseDeviation * random.nextGaussian();
    return noisy > 1 ? 1 : noisy < -1 ? -1 : noisy;
  }

  /** One noiseless frame for each channel. */
  private ComplexMatrix frames(ComplexMatrix channel, double level) {
    Pilots pilots = layout.pilots();
    int length = pilots.frameSamples();
    ComplexMatrix frames = new ComplexMatrix(layout.channels(), length);
    for (int t = 0; t < pilots.tx(); t++) {
      for (int tone = 0; tone < Pilots.TONES_PER_ANTENNA; tone++) {
        int bin = Math.floorMod(pilots.bin(t, tone), length);
        double lagRad = 2 * Math.PI * pilots.bin(t, tone) * delaySamples / length;
        Complex sent = pilots.symbol(t, tone).times(Complex.polar(level * length, -lagRad));
        for (int antenna = 0; antenna < layout.rx(); antenna++) {
          frames.set(layout.channelOf(antenna), bin, sent.times(channel.get(antenna, t)));
        }
        if (t == 0 && layout.referenceChannel().isPresent()) {
          frames.set(layout.referenceChannel().getAsInt(), bin, sent.times(referenceGain));
        }
      }
    }
    for (int c = 0; c < frames.rows(); c++) {
      FastFourierTransformer.transformInPlace(
          new double[][] {frames.re(c), frames.im(c)},
          DftNormalization.STANDARD,
          TransformType.INVERSE);
    }
    return frames;
  }
}
