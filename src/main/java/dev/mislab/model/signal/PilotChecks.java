package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.model.signal.SignalException.Kind;
import java.util.Arrays;
import org.apache.commons.math3.stat.StatUtils;

/**
 * The faults that show once the pilot is found. Each must be both too large for noise and too large
 * for the ordinary flaws of a radio, which a strong signal would otherwise prove in every block.
 */
final class PilotChecks {
  private static final double TOLERATED_GAIN_STEP = 0.15;
  private static final double TOLERATED_DISTURBANCE = 1e-4;

  private final CaptureLayout layout;
  private final Thresholds thresholds;
  private final PilotFit fit;

  PilotChecks(CaptureLayout layout, Thresholds thresholds, PilotFit fit) {
    this.layout = layout;
    this.thresholds = thresholds;
    this.fit = fit;
  }

  void requireSound() {
    requireOneTiming();

    requireSteadyGain();
    requireNoBurst();
    if (fit.foreignShare(thresholds) > 1) {
      throw new SignalException(
          Kind.NO_PILOT,
          "no pilot found that explains most of the signal: something else is transmitting, or"
              + " echoes are longer than a sample; check radio.tx and that both radios use one sample"
              + " rate, or lower it");
    }
  }

  /** Refuses a block whose measured frames are much noisier than the others. */
  void requireNoBurst() {
    double[] deviations = fit.tones().frameDeviations();
    double measured = StatUtils.mean(deviations, layout.syncFrames(), layout.frames());
    Arrays.sort(deviations);
    double usual = deviations[deviations.length / 2];
    double tolerated = TOLERATED_DISTURBANCE * fit.energy() / layout.totalFrames();
    if (measured > 2 * thresholds.frameRatio() * usual + tolerated) {
      throw new SignalException(
          Kind.BROKEN,
          "a burst of interference or a run of bad samples hit the pilots; if it recurs, choose a"
              + " quieter carrier or a lower sample rate");
    }
  }

  private void requireOneTiming() {
    int frames = layout.totalFrames();
    Periodogram first = fit.tones().delays(0, frames / 2);
    Periodogram second = fit.tones().delays(frames - frames / 2, frames);
    if (hasOwnTiming(first, thresholds.halfPilot())
        || hasOwnTiming(second, thresholds.halfPilot())) {
      throw new SignalException(
          Kind.BROKEN,
          "samples were dropped inside the pilots: their timing jumps within the block; if it"
              + " recurs, lower the sample rate or the load on the radios' computers");
    }
  }

  private boolean hasOwnTiming(Periodogram part, double detection) {
    return ChannelLags.standsApart(part.peak(), part.at(fit.delayRad()), detection);
  }

  private void requireSteadyGain() {
    Complex[] sums = cumulativeAmplitudes();
    int frames = layout.totalFrames();
    boolean steps = differs(sums, layout.syncFrames(), frames - layout.syncFrames());
    for (int split = 1; split < frames; split++) {
      steps |= differs(sums, 0, split);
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
  private boolean differs(Complex[] sums, int fromFrame, int toFrame) {
    int frames = layout.totalFrames();
    double inside = toFrame - fromFrame;
    double outside = frames - inside;
    Complex sum = sums[toFrame].minus(sums[fromFrame]);
    Complex step = sum.times(1 / inside).minus(sums[frames].minus(sum).times(1 / outside));
    return step.power() * inside * outside / frames > thresholds.step()
        && step.magnitude() > TOLERATED_GAIN_STEP * sums[frames].magnitude() / frames;
  }

  /** Running sums of each frame's amplitude along the antennas' mean channel, at unit noise. */
  private Complex[] cumulativeAmplitudes() {
    ComplexMatrix mean = fit.gains().mean();
    Complex[] sums = new Complex[layout.totalFrames() + 1];
    sums[0] = Complex.ZERO;
    for (int frame = 0; frame < layout.totalFrames(); frame++) {
      sums[frame + 1] = sums[frame].plus(innerProduct(mean, frame));
    }
    double norm = Math.sqrt(sums[sums.length - 1].re() / layout.totalFrames());
    return Arrays.stream(sums).map(sum -> sum.times(1 / norm)).toArray(Complex[]::new);
  }

  private Complex innerProduct(ComplexMatrix mean, int frame) {
    double re = 0;
    double im = 0;
    for (int antenna = 0; antenna < layout.rx(); antenna++) {
      int channel = layout.channelOf(antenna);
      double weight = 1 / fit.tones().frameNoise(channel);
      for (int t = 0; t < layout.tx(); t++) {
        Complex product =
            mean.get(channel, t).conjugate().times(fit.gains().get(channel, frame, t));
        re += weight * product.re();
        im += weight * product.im();
      }
    }
    return new Complex(re, im);
  }
}
