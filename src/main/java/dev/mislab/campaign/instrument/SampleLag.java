package dev.mislab.campaign.instrument;

import dev.mislab.base.Seeds;
import dev.mislab.base.Text;
import dev.mislab.campaign.plan.Settings;
import dev.mislab.math.ComplexMatrix;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.GammaDistribution;

/**
 * Finds by how many patterns the samples lag behind the surface. It latches a few patterns in a
 * random order, and looks for the shift at which equal patterns give equal snapshots.
 */
final class SampleLag {
  private static final int PATTERNS = 4;
  private static final int FEWEST_SOUNDINGS = 12;
  private static final int MOST_SOUNDINGS = 192;
  private static final double CONFIDENCE = 1 - 1e-9;

  /** At the right shift, repeats differ by no more than these shares of noise and of signal. */
  private static final double NOISE_SLACK = 1.5;

  private static final double SIGNAL_SLACK = 0.1;

  private final Sounder sounder;
  private final SplittableRandom random = Seeds.stream(1, "sample lag");
  private final int[][] patterns = new int[PATTERNS][];
  private final List<Integer> latched = new ArrayList<>();
  private final List<Sounding> seen = new ArrayList<>();

  /** For each sounding, its squared distances from those before it. */
  private final List<double[]> distances = new ArrayList<>();

  private SampleLag(Settings settings, Sounder sounder) {
    this.sounder = sounder;
    for (int k = 0; k < PATTERNS; k++) {
      patterns[k] =
          random.ints(settings.geometry().ms1().count(), 0, 1 << settings.phaseBits()).toArray();
    }
  }

  /** Empty if no shift explains the snapshots, as when the patterns make no difference. */
  static OptionalInt measure(Settings settings, Sounder sounder) {
    SampleLag probe = new SampleLag(settings, sounder);
    OptionalInt lag = OptionalInt.empty();
    for (int soundings = FEWEST_SOUNDINGS;
        soundings <= MOST_SOUNDINGS && lag.isEmpty();
        soundings *= 2) {
      probe.soundUntil(soundings);
      lag = probe.bestLag();
    }
    return lag;
  }

  /** What was seen, for a lag of at least 1. */
  static String describe(int lag) {
    return Text.format(
        "the samples are stale: each capture shows the pattern that was latched %s earlier",
        lag == 1 ? "one pattern" : lag + " patterns");
  }

  private void soundUntil(int soundings) {
    while (seen.size() < soundings) {
      int last = latched.isEmpty() ? 0 : latched.get(latched.size() - 1);
      int next = (last + random.nextInt(1, PATTERNS)) % PATTERNS;
      latched.add(next);
      Sounding sounding = sounder.sound(0, patterns[next], sounder.latcher().settle(), () -> {});
      distances.add(
          seen.stream().mapToDouble(old -> ChiSquare.distanceSquared(old, sounding)).toArray());
      seen.add(sounding);
    }
  }

  private OptionalInt bestLag() {
    OptionalInt best = OptionalInt.empty();
    double bestRatio = 0;
    for (int lag = 0; lag <= seen.size() - FEWEST_SOUNDINGS; lag++) {
      double ratio = varianceRatio(lag);
      if (ratio > bestRatio) {
        bestRatio = ratio;
        best = OptionalInt.of(lag);
      }
    }
    return best;
  }

  /** The variance between patterns over that within them, or 0 if the shift does not fit. */
  private double varianceRatio(int lag) {
    int count = seen.size() - lag;
    ComplexMatrix first = seen.get(0).snapshot().y();
    double entries = first.rows() * first.columns() - (sounder.hasCommonPhase() ? 0 : 0.5);
    double withinSum = 0;
    for (int pattern = 0; pattern < PATTERNS; pattern++) {
      int wanted = pattern;
      withinSum +=
          spread(
              IntStream.range(lag, seen.size())
                  .filter(i -> latched.get(i - lag) == wanted)
                  .toArray());
    }
    double betweenSum = spread(IntStream.range(lag, seen.size()).toArray()) - withinSum;
    double within = withinSum / (count - PATTERNS) / entries;
    double noise =
        seen.stream()
            .skip(lag)
            .mapToDouble(s -> s.snapshot().noiseVariance())
            .average()
            .orElseThrow();
    double ratio = betweenSum / Math.max(within, noise);
    double chance =
        new GammaDistribution(null, (PATTERNS - 1) * entries, 1)
            .inverseCumulativeProbability(CONFIDENCE);
    boolean fits = within <= NOISE_SLACK * noise + SIGNAL_SLACK * betweenSum / count / entries;
    return fits && ratio > chance ? ratio : 0;
  }

  /**
   * The sum of some soundings' squared distances from their mean. It is taken from the pairs, since
   * without a common phase they have no mean.
   */
  private double spread(int[] rising) {
    double sum = 0;
    for (int i = 1; i < rising.length; i++) {
      for (int j = 0; j < i; j++) {
        sum += distances.get(rising[i])[rising[j]];
      }
    }
    return sum / Math.max(1, rising.length);
  }
}
