package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Finding;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.model.Numbering;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/** Finds positions during which the room changed from slot to slot. */
final class Movement {
  /** A position must be at least this much noisier than the quiet ones. */
  private static final double LEAST_RATIO = 1.5;

  /** And this many standard deviations of the ratio's logarithm, which matters in small slabs. */
  private static final double DEVIATIONS = 8;

  /** The quiet level holds even if most positions were disturbed. */
  private static final double QUIET_PERCENTILE = 25;

  /** What the model misses at all positions, such as coupling, swings as MS2 passes over it. */
  private static final double MISFIT_SWING = 3;

  private Movement() {}

  static Optional<Finding> find(ElementResponses responses, Estimate estimate) {
    // A median over slots, because a single burst is interference, and the estimator lists it.
    double[] levels =
        Arrays.stream(responses.snapshotNoise())
            .mapToDouble(slots -> StatUtils.percentile(slots, 50))
            .toArray();
    int slots = responses.measurement().y().slots();
    int pairs = responses.measurement().y().rx() * responses.measurement().y().tx();
    double freedom = (double) slots * pairs - responses.elements();
    double quiet = StatUtils.percentile(levels, QUIET_PERCENTILE);
    double limit =
        quiet * Math.max(LEAST_RATIO, Math.exp(DEVIATIONS / Math.sqrt(freedom)))
            + MISFIT_SWING * Math.max(0, quiet - estimate.noiseVariance());
    List<Integer> positions =
        IntStream.range(0, levels.length)
            .filter(slab -> levels[slab] > limit)
            .mapToObj(slab -> responses.measurement().positions()[slab])
            .toList();
    if (positions.isEmpty()) {
      return Optional.empty();
    }
    long leftOut =
        estimate.outliers().stream().filter(o -> positions.contains(o.position())).count();
    boolean inTheFit = 2 * leftOut < (long) positions.size() * slots;
    return Optional.of(
        Finding.warning(
                "movement",
                "someone was moving in the room, or another transmitter was on, during "
                    + Numbering.list("position", positions)
                    + (inTheFit
                        ? "; clear the room and measure again"
                        : "; keep the room clear next time"))
            .asErrorIf(inTheFit));
  }
}
