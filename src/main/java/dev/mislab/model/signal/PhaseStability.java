package dev.mislab.model.signal;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.math.Complex;
import dev.mislab.math.Products;
import java.util.List;
import java.util.Optional;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Tells whether snapshots share one phase. Different patterns give unrelated channels, so only
 * repeats of one pattern at one position can show it.
 */
public final class PhaseStability {
  /** With this many, random phases pass about once in a million times. */
  public static final int REPEATS = 8;

  public static final String RANDOM_PHASE_CODE = "random_phase";
  public static final String CARRIER_OFFSET_CODE = "carrier_offset";

  /** The three ways to work. */
  public static final String CAUSE =
      "transmitter and receiver share no oscillator; lock them to one, or cable transmit antenna 1"
          + " to a spare channel and set radio.reference_channel, or leave them free-running and set training.vary = true";

  private static final double TOLERATED_STEP_RAD = Math.toRadians(15);
  private static final double DEVIATIONS = 5;

  private PhaseStability() {}

  /** A warning that names the cause, if the phase jumps between repeats of one measurement. */
  public static Optional<Finding> warning(List<Snapshot> repeats, boolean hasReference) {
    double offsetHz = steadyOffsetHz(repeats);
    if (offsetHz != 0 && !hasReference) {
      return Optional.of(randomPhase(Text.format("the carrier is %.0f Hz off", offsetHz)));
    }
    double stepSquares = 0;
    int jumps = 0;
    for (int i = 1; i < repeats.size(); i++) {
      Complex product = Products.inner(repeats.get(i - 1).y(), repeats.get(i).y());
      double step = product.phaseRad();
      stepSquares += step * step;
      // The energy that turning one onto the other saves; noise alone saves this much rarely.
      double saved = 2 * (product.magnitude() - product.re());
      boolean proven = saved > DEVIATIONS * DEVIATIONS * spread(repeats.get(i), product);
      jumps += proven && Math.abs(step) > TOLERATED_STEP_RAD ? 1 : 0;
    }
    if (jumps == 0 || jumps < (repeats.size() - 1) / 3) {
      return Optional.empty();
    }
    double stepDeg = Math.toDegrees(Math.sqrt(stepSquares / (repeats.size() - 1)));
    return Optional.of(
        randomPhase(
            Text.format("it jumps by %.0f degrees between repeats of one measurement", stepDeg)));
  }

  /** Whether these findings say that every snapshot has a random phase. */
  public static boolean isRandomIn(List<Finding> findings) {
    return Finding.has(findings, RANDOM_PHASE_CODE);
  }

  /** The carrier offset that the repeats agree on, or 0. Phase noise gives each its own. */
  public static double steadyOffsetHz(List<Snapshot> repeats) {
    double[] offsets = repeats.stream().mapToDouble(Snapshot::carrierOffsetHz).toArray();
    double mean = StatUtils.mean(offsets);
    return Math.abs(mean) > DEVIATIONS * Math.sqrt(StatUtils.variance(offsets)) ? mean : 0;
  }

  private static Finding randomPhase(String evidence) {
    return Finding.warning(
        RANDOM_PHASE_CODE, "every snapshot has a random phase (%s): %s", evidence, CAUSE);
  }

  /** The mean saving without a jump: the noise, and the product of the two noises when weak. */
  private static double spread(Snapshot snapshot, Complex product) {
    double noise = snapshot.noiseVariance();
    double noiseEnergy = noise * snapshot.y().rows() * snapshot.y().columns();
    return noise * (1 + noiseEnergy / (2 * product.magnitude()));
  }
}
