package dev.mislab.model.signal;

import dev.mislab.base.Finding;
import dev.mislab.math.Decibels;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.apache.commons.math3.stat.StatUtils;

/**
 * Finds a receiver whose gain follows the signal. A gain that is raised for a weak pattern raises
 * the noise with it, while every other flaw of a radio makes more noise under a strong one.
 */
public final class AutomaticGain {
  private static final int REPEATS = 12;
  private static final double DEVIATIONS = 6;
  private static final double TOLERATED_RISE_DB = 0.5;

  private AutomaticGain() {}

  /**
   * Measures an antenna's weakest and strongest pattern in turn, so that neither the choice of them
   * nor interference that comes and goes can pass for a change of gain.
   *
   * @param varied snapshots under different patterns
   * @param again measures the pattern of one of those once more
   */
  public static Optional<Finding> error(List<Snapshot> varied, IntFunction<Snapshot> again) {
    RealMatrix snrDb =
        MatrixUtils.createRealMatrix(
            varied.stream().map(Snapshot::antennaSnrDb).toArray(double[][]::new));
    int antenna =
        IntStream.range(0, snrDb.getColumnDimension())
            .boxed()
            .max(Comparator.comparingDouble(r -> StatUtils.max(snrDb.getColumn(r))))
            .orElseThrow();
    RealVector heard = snrDb.getColumnVector(antenna);
    double[] weak = new double[REPEATS];
    double[] strong = new double[REPEATS];
    for (int i = 0; i < REPEATS; i++) {
      weak[i] = noiseDb(again.apply(heard.getMinIndex()), antenna);
      strong[i] = noiseDb(again.apply(heard.getMaxIndex()), antenna);
    }
    double riseDb = StatUtils.meanDifference(weak, strong);
    double errorDb = Math.sqrt((StatUtils.variance(weak) + StatUtils.variance(strong)) / REPEATS);
    return Optional.of(
            Finding.error(
                "automatic_gain",
                "automatic gain control is on: the noise of antenna %d is %.1f dB higher under a weak pattern than under a strong one, so Y does not show their strengths; turn it off, and set a fixed gain",
                antenna + 1,
                riseDb))
        .filter(unused -> riseDb > Math.max(TOLERATED_RISE_DB, DEVIATIONS * errorDb));
  }

  /** The noise of one antenna, from its power and its signal-to-noise ratio. */
  private static double noiseDb(Snapshot snapshot, int antenna) {
    double power = snapshot.y().selectRows(new int[] {antenna}).energy();
    return Decibels.of(power / (1 + Decibels.toPowerRatio(snapshot.antennaSnrDb()[antenna])));
  }
}
