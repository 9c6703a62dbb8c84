package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.IqBlock;
import dev.mislab.math.Products;
import dev.mislab.model.signal.SignalException.Kind;
import java.util.Arrays;
import org.apache.commons.math3.stat.StatUtils;

/**
 * The faults of a block: those in its samples, and those that show once the pilot is found. Each of
 * the latter must be both too large for noise and too large for the ordinary flaws of a radio,
 * which a strong signal would otherwise prove in every block.
 */
final class PilotChecks {
  /** Full scale is 1, and the highest code of an 8-bit converter is 127/128. */
  private static final float CLIPPING_LEVEL = 0.99f;

  private static final double TOLERATED_GAIN_STEP = 0.15;
  private static final double TOLERATED_DISTURBANCE = 1e-4;

  private PilotChecks() {}

  static void requireSound(PilotFit fit) {
    requireOneTiming(fit);
    requireSteadyGain(fit);
    requireNoBurst(fit);
    if (fit.foreignShare() > 1) {
      throw new SignalException(
          Kind.NO_PILOT,
          "no pilot found that explains most of the signal: something else is transmitting, or"
              + " echoes are longer than a sample; check radio.tx and that both radios use one sample"
              + " rate, or lower it");
    }
  }

  /** Refuses a block whose measured frames are much noisier than the others. */
  static void requireNoBurst(PilotFit fit) {
    CaptureLayout layout = fit.layout();
    double[] deviations = fit.tones().frameDeviations();
    double measured = StatUtils.mean(deviations, layout.syncFrames(), layout.frames());
    Arrays.sort(deviations);
    double usual = deviations[deviations.length / 2];
    double tolerated = TOLERATED_DISTURBANCE * fit.energy() / layout.totalFrames();
    if (measured > 2 * fit.thresholds().frameRatio() * usual + tolerated) {
      throw new SignalException(
          Kind.BROKEN,
          "a burst of interference or a run of bad samples hit the pilots; if it recurs, choose a"
              + " quieter carrier or a lower sample rate");
    }
  }

  private static void requireOneTiming(PilotFit fit) {
    int frames = fit.layout().totalFrames();
    if (hasOwnTiming(fit, 0, frames / 2) || hasOwnTiming(fit, frames - frames / 2, frames)) {
      throw new SignalException(
          Kind.BROKEN,
          "samples were dropped inside the pilots: their timing jumps within the block; if it"
              + " recurs, lower the sample rate or the load on the radios' computers");
    }
  }

  private static boolean hasOwnTiming(PilotFit fit, int fromFrame, int toFrame) {
    Periodogram half = fit.tones().delays(fromFrame, toFrame);
    return ChannelLags.standsApart(
        half.peak(), half.at(fit.delayRad()), fit.thresholds().halfPilot());
  }

  private static void requireSteadyGain(PilotFit fit) {
    Complex[] sums = cumulativeAmplitudes(fit);
    int sync = fit.layout().syncFrames();
    boolean steps = differs(fit, sums, sync, sync + fit.layout().frames());
    for (int split = 1; split < fit.layout().totalFrames(); split++) {
      steps |= differs(fit, sums, 0, split);
    }
    if (steps) {
      throw new SignalException(
          Kind.BROKEN,
          "the signal changed within the block: samples were dropped, or the surface or stage was"
              + " still moving; if it recurs, raise settle_ms, and turn automatic gain control"
              + " off");
    }
  }

  /** Whether some frames have another amplitude than the rest. */
  private static boolean differs(PilotFit fit, Complex[] sums, int fromFrame, int toFrame) {
    int frames = fit.layout().totalFrames();
    double inside = toFrame - fromFrame;
    double outside = frames - inside;
    Complex sum = sums[toFrame].minus(sums[fromFrame]);
    Complex step = sum.times(1 / inside).minus(sums[frames].minus(sum).times(1 / outside));
    return step.power() * inside * outside / frames > fit.thresholds().step()
        && step.magnitude() > TOLERATED_GAIN_STEP * sums[frames].magnitude() / frames;
  }

  /** Running sums of each frame's amplitude along the antennas' mean channel, at unit noise. */
  private static Complex[] cumulativeAmplitudes(PilotFit fit) {
    CaptureLayout layout = fit.layout();
    ComplexMatrix mean = Tones.meanOf(fit.gains(), 0, layout.totalFrames());
    for (int i = 0; i < mean.columns(); i++) {
      int channel = i / layout.tx();
      boolean antenna = channel != layout.referenceChannel().orElse(-1);
      mean.set(0, i, mean.get(0, i).times(antenna ? 1 / fit.tones().frameNoise(channel) : 0));
    }
    Complex[] sums = new Complex[layout.totalFrames() + 1];
    sums[0] = Complex.ZERO;
    for (int frame = 0; frame < layout.totalFrames(); frame++) {
      sums[frame + 1] = sums[frame].plus(Products.inner(mean, 0, fit.gains(), frame));
    }
    double norm = Math.sqrt(sums[sums.length - 1].re() / layout.totalFrames());
    return Arrays.stream(sums).map(sum -> sum.times(1 / norm)).toArray(Complex[]::new);
  }

  static void requireSize(IqBlock iq, CaptureLayout layout) {
    if (iq.channels() != layout.channels() || iq.samples() != layout.samples()) {
      throw new SignalException(
          Kind.WRONG_SIZE,
          "the block has %d samples of %d channels, and the [radio] settings need %d of %d",
          iq.samples(),
          iq.channels(),
          layout.samples(),
          layout.channels());
    }
  }

  private static int magnitudeBits(float value) {
    return Float.floatToRawIntBits(value) & Integer.MAX_VALUE;
  }

  static void requireUsable(IqBlock iq, int channel) {
    int peakBits = 0;
    boolean varies = false;
    for (int sample = 0, samples = iq.samples(); sample < samples; sample++) {
      float re = iq.re(sample, channel);
      float im = iq.im(sample, channel);
      // As integers, magnitudes keep their order and NaN is the largest. That is much quicker.
      peakBits = Math.max(peakBits, Math.max(magnitudeBits(re), magnitudeBits(im)));
      varies = varies || re != iq.re(0, channel) || im != iq.im(0, channel);
    }
    float peak = Float.intBitsToFloat(peakBits);
    String name = "channel " + (channel + 1);
    if (!Float.isFinite(peak)) {
      throw new SignalException(
          Kind.NOT_FINITE, "%s has samples that are NaN or infinite; check the flowgraph", name);
    }
    if (peak >= CLIPPING_LEVEL) {
      throw new SignalException(
          Kind.CLIPPED,
          "%s is clipping: it reaches %.2f of full scale; lower the receive gain or the"
              + " transmit power",
          name,
          peak);
    }
    if (!varies) {
      throw new SignalException(
          Kind.EMPTY_CHANNEL,
          "%s is dead: all its samples are equal, without even noise; check that the radio"
              + " streams it and that the flowgraph connects it",
          name);
    }
  }
}
