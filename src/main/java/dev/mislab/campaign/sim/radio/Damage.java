package dev.mislab.campaign.sim.radio;

import dev.mislab.math.Complex;
import dev.mislab.math.IqBlock;
import java.util.Arrays;
import java.util.random.RandomGenerator;

/** What faults do to samples. Each method returns a new block. */
final class Damage {
  private Damage() {}

  static IqBlock first(IqBlock iq, int samples) {
    return new IqBlock(iq.channels(), Arrays.copyOf(iq.values(), 2 * iq.channels() * samples));
  }

  /** The block without {@code count} samples at {@code from}. */
  static IqBlock drop(IqBlock iq, int from, int count) {
    int step = 2 * iq.channels();
    IqBlock rest = first(iq, iq.samples() - count);
    int kept = rest.values().length - from * step;
    System.arraycopy(iq.values(), (from + count) * step, rest.values(), from * step, kept);
    return rest;
  }

  /** The block one sample shorter, with one channel a sample behind the others. */
  static IqBlock delay(IqBlock iq, int channel) {
    IqBlock late = drop(iq, 0, 1);
    for (int sample = 0; sample < late.samples(); sample++) {
      late.set(sample, channel, iq.re(sample, channel), iq.im(sample, channel));
    }
    return late;
  }

  /** The block with some samples of a channel set to a value. */
  static IqBlock fill(IqBlock iq, int channel, int from, int to, double value) {
    IqBlock filled = first(iq, iq.samples());
    for (int sample = from; sample < to; sample++) {
      filled.set(sample, channel, value, value);
    }
    return filled;
  }

  /** The block with one channel turned by a phase. */
  static IqBlock turn(IqBlock iq, int channel, double rad) {
    IqBlock turned = first(iq, iq.samples());
    Complex turn = Complex.polar(1, rad);
    for (int sample = 0; sample < iq.samples(); sample++) {
      Complex value = new Complex(iq.re(sample, channel), iq.im(sample, channel)).times(turn);
      turned.set(sample, channel, value.re(), value.im());
    }
    return turned;
  }

  /** The block with noise, 20 dB above its mean power, over a tenth of every channel. */
  static IqBlock burst(IqBlock iq, RandomGenerator random) {
    float[] values = iq.values().clone();
    double energy = 0;
    for (float value : values) {
      energy += value * value;
    }
    double deviation = 10 * Math.sqrt(energy / values.length);
    int step = 2 * iq.channels();
    int length = iq.samples() / 10;
    int from = random.nextInt(iq.samples() - length);
    for (int i = from * step; i < (from + length) * step; i++) {
      values[i] += (float) (deviation * random.nextGaussian());
    }
    return new IqBlock(iq.channels(), values);
  }

  /** The block amplified until its peak is at twice full scale, and clipped. */
  static IqBlock overdrive(IqBlock iq) {
    float[] values = iq.values().clone();
    float peak = 0;
    for (float value : values) {
      peak = Math.max(peak, Math.abs(value));
    }
    for (int i = 0; i < values.length; i++) {
      values[i] = Math.max(-1, Math.min(1, 2 * values[i] / peak));
    }
    return new IqBlock(iq.channels(), values);
  }
}
