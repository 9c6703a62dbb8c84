package dev.mislab.estimate.uncertainty;

import dev.mislab.base.Seeds;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.model.Window;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.estimate.terms.WindowLayer;
import dev.mislab.math.BySlab;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.math.Products;
import dev.mislab.model.Geometry;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The least cascade NMSE that an unbiased estimator can reach with an ideal MS2 of unknown theta.
 * It is infinite when some element cannot be identified.
 */
public final class CramerRaoBound {
  private static final int DRAWS = 5;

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
    Window window = Window.of(geometry, positions);
    Fit fit = asFit(window, truth, room);
    BySlab seen = fit.model().project(c);
    int[] slabs = IntStream.range(0, positions.length).toArray();
    double total =
        FisherInformation.isAffordable(fit.g().rows(), fit.ht().rows(), fit.g().columns())
            ? FisherInformation.variances(fit, seen, slabs).cascadeTotal()
            : oneFactorAtATime(fit, seen);
    return Decibels.of(noiseVariance * total / fit.cascade().energy());
  }

  /** The median bound over seeded Rayleigh channels and lossless theta, in a still room. */
  public static double expectedNmseDb(
      Geometry geometry, int rx, int tx, BySlab c, int[] positions, double snrDb) {
    return expectedNmseDb(geometry, rx, tx, c, positions, snrDb, Room.STILL);
  }

  /** The median bound over seeded Rayleigh channels and lossless theta. */
  public static double expectedNmseDb(
      Geometry geometry, int rx, int tx, BySlab c, int[] positions, double snrDb, Room room) {
    int elements = geometry.ms1().count();
    // On a large surface the bound varies little between draws, so one is enough.
    double[] bounds = new double[elements * Math.min(rx, tx) > 512 ? 1 : DRAWS];
    for (int draw = 0; draw < bounds.length; draw++) {
      Truth truth = rayleigh(geometry, rx, tx, draw);
      Fit fit = asFit(Window.of(geometry, positions), truth, room);
      double energy =
          Products.inner(Products.gram(fit.cascade()).transpose(), cascadeNormal(fit, c)).re();
      double power = energy / rx / tx / c.at(0).rows() / positions.length;
      bounds[draw] =
          cascadeNmseDb(geometry, truth, c, positions, power / Decibels.toPowerRatio(snrDb), room);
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

  private static Fit asFit(Window window, Truth truth, Room room) {
    WindowLayer layer = new WindowLayer(window);
    List<Term> terms = room == Room.STILL ? List.of() : List.of(Terms.DRIFT, Terms.LEAKAGE);
    return Fit.start(
        new Model(layer, terms), truth.g(), truth.h().transpose(), layer.of(truth.theta()));
  }

  private static ComplexMatrix cascadeNormal(Fit fit, BySlab c) {
    return c.map(Products::gram)
        .sumWithGains(fit.response(), IntStream.range(0, fit.layer().d().rows()).toArray());
  }

  /**
   * A looser bound for very large surfaces, which takes the other factors as known while each of G
   * and H is estimated. With orthogonal patterns it is nearly exact.
   */
  private static double oneFactorAtATime(Fit fit, BySlab c) {
    if (SufficientStatistics.silentElements(c).length > 0) {
      return Double.POSITIVE_INFINITY;
    }
    ComplexMatrix normal = cascadeNormal(fit, c);
    return fit.g().rows() * varianceGiven(normal, fit.ht())
        + (fit.ht().rows() - 1) * varianceGiven(normal, fit.g());
  }

  private static double varianceGiven(ComplexMatrix normal, ComplexMatrix known) {
    double[] variances =
        Cholesky.of(Products.elementwise(normal, Products.gram(known)))
            .inverseFactor()
            .columnEnergies();
    double[] energies = known.columnEnergies();
    return IntStream.range(0, energies.length).mapToDouble(m -> variances[m] * energies[m]).sum();
  }
}
