package dev.mislab.estimate.training;

import dev.mislab.base.Progress;
import dev.mislab.base.Seeds;
import dev.mislab.estimate.uncertainty.CramerRaoBound;
import dev.mislab.math.BySlab;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Geometry;

/** The Cramér-Rao bound on the cascade's NMSE for planned patterns, in a still Rayleigh room. */
public final class ExpectedAccuracy {
  /** Past these sizes, inverting the Fisher information takes more than a second or two. */
  private static final int MOST_EXACT_ELEMENTS = 128;

  private static final int MOST_EXACT_UNKNOWNS = 512;

  /** An undetermined direction holds about 1 of the probe's energy, and must not go unnoticed. */
  private static final double UNSOLVED_ENERGY = 0.03;

  private ExpectedAccuracy() {}

  /** Infinite when some element cannot be identified. */
  public static double nmseDb(
      Geometry geometry,
      int rx,
      int tx,
      BySlab c,
      int[] positions,
      double snrDb,
      Progress progress) {
    int elements = geometry.ms1().count();
    if (elements <= MOST_EXACT_ELEMENTS && elements * Math.min(rx, tx) <= MOST_EXACT_UNKNOWNS) {
      return CramerRaoBound.expectedNmseDb(geometry, rx, tx, c, positions, snrDb);
    }
    FisherOperator information =
        new FisherOperator(geometry, CramerRaoBound.rayleigh(geometry, rx, tx, 0), c, positions);
    return Decibels.of(information.meanPower() * relativeVariance(information, progress)) - snrDb;
  }

  /** The cascade's NMSE for noise of unit variance. Orthogonal patterns take only a step or two. */
  static double relativeVariance(FisherOperator information, Progress progress) {
    if (information.hasSilentElement()) {
      return Double.POSITIVE_INFINITY;
    }
    ComplexMatrix probe = information.probe(Seeds.stream(0, "probe"));
    return InverseTrace.of(
            probe,
            information::times,
            information::byDiagonal,
            UNSOLVED_ENERGY / probe.energy(),
            progress)
        / information.cascadeEnergy();
  }
}
