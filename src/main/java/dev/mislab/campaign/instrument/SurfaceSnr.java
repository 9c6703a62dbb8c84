package dev.mislab.campaign.instrument;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.signal.Snapshot;
import java.util.List;
import java.util.stream.IntStream;

/** The SNR of the path through the surface: the part of Y that changes with the pattern. */
final class SurfaceSnr {
  /** With this many random patterns the figure is good to about 1 dB. */
  static final int PATTERNS = 32;

  private static final double LOWEST_SNR = 1e-4;

  private SurfaceSnr() {}

  /** For each receive antenna, from snapshots under random patterns and repeats of one. */
  static double[] byAntennaDb(List<Snapshot> varied, List<Snapshot> repeats) {
    return IntStream.range(0, varied.get(0).y().rows())
        .mapToDouble(antenna -> db(antenna, varied, repeats))
        .toArray();
  }

  private static double db(int antenna, List<Snapshot> varied, List<Snapshot> repeats) {
    ComplexMatrix y = rows(antenna, varied);
    double totalSnr =
        varied.stream()
            .mapToDouble(snapshot -> Decibels.toPowerRatio(snapshot.antennaSnrDb()[antenna]))
            .average()
            .orElseThrow();
    double noise = y.energy() / y.rows() / y.columns() / (1 + totalSnr);
    // Noise and phase jitter vary the snapshots too, but they do so under one pattern as well.
    double surface = variance(y) - variance(rows(antenna, repeats));
    return Decibels.of(Math.max(LOWEST_SNR, surface / noise));
  }

  private static double variance(ComplexMatrix y) {
    return Products.lessMeanRow(y).energy() / (y.rows() - 1) / y.columns();
  }

  /** One row for each snapshot. */
  private static ComplexMatrix rows(int antenna, List<Snapshot> snapshots) {
    return ComplexMatrix.of(
        snapshots.size(),
        snapshots.get(0).y().columns(),
        (k, t) -> snapshots.get(k).y().get(antenna, t));
  }
}
