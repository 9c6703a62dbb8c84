package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The channel that a block shows, from the frames that agree with each other.
 *
 * <p>A fault near either end of a block spoils too few frames to be refused. Those frames are left
 * out instead: one that differs from the others in any channel, and a run of sync frames at either
 * end whose mean differs from the rest. More than half of the frames always remain.
 *
 * @param channels the tones, without their delay, and the noise of every channel
 * @param gains channels x tx: the entries of Y, before any reference turns them
 */
record BlockAverage(List<SteadyTones> channels, ComplexMatrix gains) {
  /** A step of this share of the amplitude is the ordinary ripple of a radio. */
  private static final double TOLERATED_STEP = 0.01;

  /** {@code strong} says that the delay is the block's own, and may be measured again. */
  static BlockAverage of(PilotFit fit, Thresholds thresholds, boolean strong) {
    CaptureLayout layout = fit.tones().layout();
    int[] all = IntStream.range(0, layout.totalFrames()).toArray();
    List<SteadyTones> steady = steady(fit, thresholds, all);
    if (layout.averagesSyncFrames()) {
      int[] proven = trimmed(fit, thresholds, steady, keptByAll(steady, all));
      steady = proven.length == all.length ? steady : steady(fit, thresholds, proven);
    }
    boolean retime = strong && steady.stream().anyMatch(c -> c.kept().length < all.length);
    double delayRad = retime ? SteadyTones.delayRad(layout.pilots(), steady) : fit.delayRad();
    List<SteadyTones> channels = SteadyTones.undelayed(layout.pilots(), steady, delayRad);
    ComplexMatrix gains =
        layout.averagesSyncFrames()
            ? ComplexMatrix.of(layout.channels(), layout.tx(), (c, t) -> channels.get(c).gain(t))
            : (retime ? fit.at(delayRad) : fit)
                .gains()
                .mean(layout.syncFrames(), layout.syncFrames() + layout.frames());
    return new BlockAverage(channels, gains);
  }

  /** The noise variance of a channel's entries of Y. */
  double noise(int channel) {
    return channels.get(channel).entryNoise();
  }

  /** The signal-to-noise ratio of an entry of Y, without bias, so it may be negative. */
  double snr(int channel, int t) {
    SteadyTones tones = channels.get(channel);
    return (tones.gain(t).power() - tones.gainNoise()) / tones.entryNoise();
  }

  private static List<SteadyTones> steady(PilotFit fit, Thresholds thresholds, int[] frames) {
    return IntStream.range(0, fit.tones().layout().channels())
        .mapToObj(channel -> SteadyTones.of(fit.tones(), channel, thresholds, frames))
        .toList();
  }

  /** Lost samples spoil a frame in every channel, though only a strong one may show it. */
  private static int[] keptByAll(List<SteadyTones> channels, int[] all) {
    if (channels.stream().allMatch(c -> c.kept().length == all.length)) {
      return all;
    }
    int[] common =
        Arrays.stream(all)
            .filter(f -> channels.stream().allMatch(c -> Arrays.binarySearch(c.kept(), f) >= 0))
            .toArray();
    return 2 * common.length > all.length ? common : all;
  }

  /** The frames without the runs at either end that differ from the rest. */
  private static int[] trimmed(
      PilotFit fit, Thresholds thresholds, List<SteadyTones> channels, int[] frames) {
    CaptureLayout layout = fit.tones().layout();
    int fewest = layout.totalFrames() / 2 + 1;
    int[] kept = frames;
    while (kept.length > fewest) {
      int split = clearestStep(fit, channels, kept, thresholds.edge());
      if (split == 0) {
        break;
      }
      // The step may lie inside the next frame, so that one goes too.
      int count = Math.max(fewest, Math.max(split, kept.length - split) - 1);
      int from = 2 * split < kept.length ? kept.length - count : 0;
      kept = Arrays.copyOfRange(kept, from, from + count);
    }
    return kept;
  }

  /** How many frames lie before the clearest step among the sync frames; 0 if none is proven. */
  private static int clearestStep(
      PilotFit fit, List<SteadyTones> channels, int[] frames, double threshold) {
    CaptureLayout layout = fit.tones().layout();
    int count = frames.length;
    // For each split, the energies of the means before and after it, and their inner product.
    double[] before = new double[count];
    double[] after = new double[count];
    ComplexMatrix overlap = new ComplexMatrix(1, count);
    for (int c = 0; c < layout.channels(); c++) {
      double weight = 1 / (channels.get(c).gainNoise() * channels.get(c).kept().length);
      for (int t = 0; t < layout.tx(); t++) {
        Complex total = Complex.ZERO;
        for (int frame : frames) {
          total = total.plus(fit.gains().get(c, frame, t));
        }
        Complex sum = Complex.ZERO;
        for (int split = 1; split < count; split++) {
          sum = sum.plus(fit.gains().get(c, frames[split - 1], t));
          Complex first = sum.times(1.0 / split);
          Complex second = total.minus(sum).times(1.0 / (count - split));
          before[split] += weight * first.power();
          after[split] += weight * second.power();
          overlap.add(0, split, first.conjugate().times(second).times(weight));
        }
      }
    }
    int best = 0;
    double clearest = threshold;
    for (int split = 1; split < count; split++) {
      // Between two oscillators the common phase wanders, which does no harm within a block.
      Complex product = overlap.get(0, split);
      double shared = fit.offsetBins() == 0 ? product.re() : product.magnitude();
      double step = before[split] + after[split] - 2 * shared;
      double energy = step * split * (count - split) / count;
      boolean outer =
          frames[split - 1] < layout.syncFrames()
              || frames[split] >= layout.syncFrames() + layout.frames();
      if (outer && energy > clearest && step > TOLERATED_STEP * TOLERATED_STEP * before[split]) {
        clearest = energy;
        best = split;
      }
    }
    return best;
  }
}
