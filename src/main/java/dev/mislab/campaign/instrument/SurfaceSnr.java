package dev.mislab.campaign.instrument;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.signal.Snapshot;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/** The SNR of the path through the surface: the part of Y that changes with the pattern. */
final class SurfaceSnr {
  /** With this many random patterns the figure is good to about 1 dB. */
  private static final int PATTERNS = 32;

  /** From strengths alone, this many leave about 2 dB. */
  private static final int FREE_RUNNING_PATTERNS = 256;

  private static final double LOWEST_SNR = 1e-4;

  private SurfaceSnr() {}

  static int patterns(boolean commonPhase) {
    return commonPhase ? PATTERNS : FREE_RUNNING_PATTERNS;
  }

  /** For each receive antenna, from snapshots under random patterns and repeats of one. */
  static double[] byAntennaDb(List<Snapshot> varied, List<Snapshot> repeats, boolean commonPhase) {
    return IntStream.range(0, varied.get(0).y().rows())
        .mapToDouble(antenna -> db(antenna, varied, repeats, commonPhase))
        .toArray();
  }

  private static double db(
      int antenna, List<Snapshot> varied, List<Snapshot> repeats, boolean commonPhase) {
    ComplexMatrix y = rows(antenna, varied);
    double totalSnr =
        varied.stream()
            .mapToDouble(snapshot -> Decibels.toPowerRatio(snapshot.antennaSnrDb()[antenna]))
            .average()
            .orElseThrow();
    double noise = y.energy() / y.rows() / y.columns() / (1 + totalSnr);
    // Noise and phase jitter vary the snapshots too, but they do so under one pattern as well.
    double surface =
        commonPhase ? variance(y) - variance(rows(antenna, repeats)) : riceVariance(y) - noise;
    return Decibels.of(Math.max(LOWEST_SNR, surface / noise));
  }

  private static double variance(ComplexMatrix y) {
    return Products.lessMeanRow(y).energy() / (y.rows() - 1) / y.columns();
  }

  /**
   * The same from the powers alone. Leakage of power L beside a Gaussian part of variance v gives
   * powers whose mean m is L + v, and whose variance is m^2 - L^2.
   */
  private static double riceVariance(ComplexMatrix y) {
    double sum = 0;
    for (int t = 0; t < y.columns(); t++) {
      int column = t;
      double[] powers =
          IntStream.range(0, y.rows()).mapToDouble(k -> y.get(k, column).power()).toArray();
      double mean = StatUtils.mean(powers);
      sum += mean - Math.sqrt(Math.max(0, mean * mean - StatUtils.variance(powers)));
    }
    return sum / y.columns();
  }

  /** One row for each snapshot. */
  private static ComplexMatrix rows(int antenna, List<Snapshot> snapshots) {
    return ComplexMatrix.of(
        snapshots.size(),
        snapshots.get(0).y().columns(),
        (k, t) -> snapshots.get(k).y().get(antenna, t));
  }
}
