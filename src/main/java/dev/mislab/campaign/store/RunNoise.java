package dev.mislab.campaign.store;

import java.util.List;

/** The noise variance of a whole run, from those of its snapshots. */
final class RunNoise {
  /** Over the median. The estimate of the noise in a block scatters far less than this. */
  private static final double BURST_RATIO = 4;

  private RunNoise() {}

  /**
   * The mean without the snapshots that a burst hit. A few of them would raise it so far that no
   * misfit showed above it. Their noise still counts, as residual or as outliers of the fit.
   */
  static double variance(List<Double> ofSnapshots) {
    double[] sorted = ofSnapshots.stream().mapToDouble(Double::doubleValue).sorted().toArray();
    double limit = BURST_RATIO * sorted[sorted.length / 2];
    double sum = 0;
    int kept = 0;
    for (double variance : ofSnapshots) {
      if (variance <= limit) {
        sum += variance;
        kept++;
      }
    }
    return sum / kept;
  }
}
