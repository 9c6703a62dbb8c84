package dev.mislab.estimate.uncertainty;

import dev.mislab.base.Progress;
import dev.mislab.base.Seeds;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.NormalMatrix;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.estimate.model.Window;
import dev.mislab.estimate.terms.Drift;
import dev.mislab.estimate.terms.IdealLayer;
import dev.mislab.estimate.terms.Leakage;
import dev.mislab.math.BySlab;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.apache.commons.math3.util.MathArrays;

/**
 * The least cascade NMSE that an unbiased estimator can reach with an ideal MS2 of unknown theta.
 * It is infinite when some element cannot be identified.
 */
public final class CramerRaoBound {
  private static final int DRAWS = 5;

  /** Past these sizes, inverting the Fisher information five times takes over a second or two. */
  private static final int MOST_EXACT_ELEMENTS = 128;

  private static final int MOST_EXACT_UNKNOWNS = 512;

  /** Whether drift and leakage are unknowns too. */
  public enum Room {
    STILL,
    DRIFT_AND_LEAKAGE
  }

  /**
   * The true channels.
   *
   * @param g rx x M
   * @param h M x tx
   */
  public record Truth(ComplexMatrix g, ComplexMatrix h, List<Complex> theta) {}

  private CramerRaoBound() {}

  /** The bound for a given truth in a still room. The noise is that of an entry of Y. */
  public static double cascadeNmseDb(
      Geometry geometry, Truth truth, BySlab c, int[] positions, double noiseVariance) {
    return cascadeNmseDb(geometry, truth, c, positions, noiseVariance, Room.STILL);
  }

  /** The bound for a given truth. Drift is reckoned from the first of {@code positions}. */
  public static double cascadeNmseDb(
      Geometry geometry, Truth truth, BySlab c, int[] positions, double noiseVariance, Room room) {
    Model model = model(geometry, positions, truth, room);
    boolean exact =
        NormalMatrix.isAffordable(
            truth.g().rows(), truth.h().columns(), model.elements(), model.unknowns());
    return Decibels.of(
        noiseVariance * variance(model, geometry, c, positions, exact, Progress.IGNORED));
  }

  /** The median bound over seeded Rayleigh channels and lossless theta. */
  public static double expectedNmseDb(
      Geometry geometry,
      int rx,
      int tx,
      BySlab c,
      int[] positions,
      double snrDb,
      Room room,
      Progress progress) {
    int elements = geometry.ms1().count();
    boolean exact =
        elements <= MOST_EXACT_ELEMENTS && elements * Math.min(rx, tx) <= MOST_EXACT_UNKNOWNS;
    // On a large surface the bound varies little between draws, so one is enough.
    double[] bounds = new double[exact ? DRAWS : 1];
    for (int draw = 0; draw < bounds.length; draw++) {
      Model model = model(geometry, positions, rayleigh(geometry, rx, tx, draw), room);
      // The paths through different elements add in power.
      double energy =
          MathArrays.linearCombination(
              model.cascade().columnEnergies(),
              MathArrays.ebeMultiply(c.columnEnergies(), model.response().columnEnergies()));
      double power = energy / rx / tx / c.at(0).rows() / positions.length;
      bounds[draw] =
          Decibels.of(power * variance(model, geometry, c, positions, exact, progress)) - snrDb;
    }
    Arrays.sort(bounds);
    return bounds[bounds.length / 2];
  }

  public static Truth rayleigh(Geometry geometry, int rx, int tx, int draw) {
    int elements = geometry.ms1().count();
    SplittableRandom random = Seeds.stream(0, "bound", draw);
    return new Truth(
        ComplexMatrix.of(rx, elements, (r, m) -> Complex.gaussian(random)),
        ComplexMatrix.of(elements, tx, (m, t) -> Complex.gaussian(random)),
        Stream.generate(() -> Complex.polar(1, random.nextDouble(2 * Math.PI)))
            .limit(geometry.ms2().count())
            .toList());
  }

  private static Model model(Geometry geometry, int[] positions, Truth truth, Room room) {
    ComplexMatrix theta =
        ComplexMatrix.of(1, truth.theta().size(), (row, n) -> truth.theta().get(n));
    Model model =
        new Model(
            truth.g(),
            truth.h().transpose(),
            new IdealLayer(Window.of(geometry, positions), theta));
    return room == Room.STILL
        ? model
        : model.with(new Drift(ComplexMatrix.ones(1, positions.length), 0)).with(Leakage.TERM);
  }

  /** The cascade's NMSE for noise of unit variance. A probe takes the drift as known. */
  private static double variance(
      Model model, Geometry geometry, BySlab c, int[] positions, boolean exact, Progress progress) {
    BySlab seen = model.has(Leakage.TERM) ? c.map(SufficientStatistics::centred) : c;
    double total =
        exact
            ? NormalMatrix.ofLinear(
                    model, seen.map(Products::gram), MathArrays.natural(positions.length))
                .variances()
                .cascadeTotal()
            : new BoundProbe(model, Window.of(geometry, positions), seen).cascadeVariance(progress);
    return total / model.cascade().energy();
  }
}
