package dev.mislab.model.signal;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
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
  static BlockAverage of(PilotFit fit, boolean strong) {
    CaptureLayout layout = fit.layout();
    int[] all = IntStream.range(0, layout.totalFrames()).toArray();
    List<SteadyTones> steady = steady(fit, all);
    if (layout.averagesSyncFrames()) {
      int[] proven = trimmed(fit, steady, keptByAll(steady, all));
      steady = proven.length == all.length ? steady : steady(fit, proven);
    }
    boolean retime = strong && steady.stream().anyMatch(c -> c.kept().length < all.length);
    double delayRad = retime ? fit.tones().delays(steady).peak().angleRad() : fit.delayRad();
    ComplexMatrix turns = fit.tones().delayTurns(delayRad);
    List<SteadyTones> channels = steady.stream().map(c -> c.undelayed(turns)).toList();
    ComplexMatrix gains =
        layout.averagesSyncFrames()
            ? ComplexMatrix.of(layout.channels(), layout.tx(), (c, t) -> channels.get(c).gain(t))
            : (retime ? fit.at(delayRad) : fit)
                .meanGains(layout.syncFrames(), layout.syncFrames() + layout.frames());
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

  private static List<SteadyTones> steady(PilotFit fit, int[] frames) {
    return IntStream.range(0, fit.layout().channels())
        .mapToObj(channel -> SteadyTones.of(fit, channel, frames))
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
  private static int[] trimmed(PilotFit fit, List<SteadyTones> channels, int[] frames) {
    int fewest = fit.layout().totalFrames() / 2 + 1;
    int[] kept = frames;
    while (kept.length > fewest) {
      int split = clearestStep(fit, channels, kept);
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
  private static int clearestStep(PilotFit fit, List<SteadyTones> channels, int[] frames) {
    CaptureLayout layout = fit.layout();
    int count = frames.length;
    double[] scales =
        channels.stream()
            .mapToDouble(c -> 1 / Math.sqrt(c.gainNoise() * c.kept().length))
            .toArray();
    ComplexMatrix gains =
        ComplexMatrix.of(
            count,
            fit.gains().columns(),
            (f, i) -> fit.gains().get(frames[f], i).times(scales[i / layout.tx()]));
    // The sums of the frames before and after the split, at unit noise.
    ComplexMatrix first = new ComplexMatrix(1, gains.columns());
    ComplexMatrix rest = Products.times(count, Tones.meanOf(gains, 0, count));
    int best = 0;
    double clearest = fit.thresholds().edge();
    for (int split = 1; split < count; split++) {
      Products.addRow(first, 0, Complex.ONE, gains, split - 1);
      Products.addRow(rest, 0, new Complex(-1, 0), gains, split - 1);
      double before = first.energy() / split / split;
      double after = rest.energy() / (count - split) / (count - split);
      Complex product = Products.inner(first, rest).times(1.0 / split / (count - split));
      // Between two oscillators the common phase wanders, which does no harm within a block.
      double shared = fit.offsetBins() == 0 ? product.re() : product.magnitude();
      double step = before + after - 2 * shared;
      double energy = step * split * (count - split) / count;
      boolean outer =
          frames[split - 1] < layout.syncFrames()
              || frames[split] >= layout.syncFrames() + layout.frames();
      if (outer && energy > clearest && step > TOLERATED_STEP * TOLERATED_STEP * before) {
        clearest = energy;
        best = split;
      }
    }
    return best;
  }
}
