package dev.mislab.estimate.terms;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Decibels;
import dev.mislab.model.Geometry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * A flaw that shows in the residual and is not fitted. The cascade absorbs more of it than the
 * residual keeps, so it widens the error bars even when it is too faint to be named.
 *
 * @param ofCascade the relative variance that it adds
 * @param ofTheta likewise
 */
public record Bias(double ofCascade, double ofTheta, Optional<Finding> finding) {
  public static final String COMPRESSION_CODE = "compression";
  public static final String LAYER_VARIES_CODE = "layer_varies";

  /** A receiver's curve flattens, so its slope in the data understates what it lost on the way. */
  private static final double FLATTENING = 2;

  public static List<Bias> in(ResidualMap map) {
    List<Bias> found = new ArrayList<>(List.of(byLevel(map), byTime(map), byState(map)));
    Layer layer = map.fit.model().layer();
    if (!layer.isFree() && !layer.isGiven()) {
      Geometry geometry = map.data.measurement().geometry();
      found.add(byPlace(map, "column", geometry::column));
      found.add(byPlace(map, "row", geometry::row));
    }
    return found;
  }

  /** A gain that follows the level. That for small signals lies outside the data. */
  private static Bias byLevel(ResidualMap map) {
    ComplexMatrix y = map.fit.predicted();
    int rx = map.data.rx();
    int pairs = map.data.pairs();
    double mean = y.energy() / y.rows() / y.columns() * map.data.tx();
    ComplexMatrix bent =
        y.map(
            (s, i, value) -> {
              double level = 0;
              for (int p = i % rx; p < pairs; p += rx) {
                level += y.get(s, i - i % pairs + p).power();
              }
              return value.times(level / mean);
            });
    ComplexMatrix effect = map.lessLeakage(bent);
    // The cascade has taken in the part that is only a gain on each antenna pair.
    ScalarFit[] taken = map.gains(effect, map.path, pairs, (u, p) -> p);
    ComplexMatrix left =
        effect.map(
            (s, i, value) ->
                value.minus(map.path.get(s, i).times(taken[i % pairs].orElse(Complex.ZERO))));
    ScalarFit slope = map.gains(map.fit.residual(), left, 1, (u, p) -> 0)[0];
    FTest test = FTest.against(map.fit, slope.explained(), 1);
    String message =
        Text.format(
            "the receiver's gain depends on the level, as when it compresses: it is off by about %+.2f dB and %+.1f degrees at the usual level, which the error bars allow for."
                + " Lower the receiver's gain or the transmitted power by 6 dB or more, or shield the path around the surface, and measure again",
            Decibels.of(slope.asGain().power()), Math.toDegrees(slope.asGain().phaseRad()));
    Optional<Finding> finding = named(map, test, COMPRESSION_CODE, message);
    double error =
        slope.energy() > 0 ? map.beyondChance(test) * effect.energy() / slope.energy() : 0;
    return new Bias(finding.isPresent() ? FLATTENING * error : error, 0, finding);
  }

  /**
   * Drift that is too faint to be fitted, of all antennas or of one. The cascade is then the run's
   * mean, and misses the first position by what a trend, or that position alone, shows.
   */
  private static Bias byTime(ResidualMap map) {
    int[] order = map.data.slabsAsVisited();
    double[] visit = new double[map.data.allSlabs()];
    IntStream.range(0, order.length).forEach(i -> visit[order[i]] = i);
    double error = 0;
    for (IntToDoubleFunction shape :
        List.<IntToDoubleFunction>of(u -> visit[u], u -> u == order[0] ? 1 : 0)) {
      double[] along = centred(map, shape);
      double lever = along[order[0]] * along[order[0]] * order.length;
      for (ResidualMap.Side side : map.sides) {
        ScalarFit[] slopes =
            Arrays.stream(side.gains()).map(own -> slope(own, along)).toArray(ScalarFit[]::new);
        error = Math.max(error, lever * map.beyondChance(map.test(slopes, 0, 0)));
      }
    }
    return new Bias(error, 0, Optional.empty());
  }

  /** An element's own states, too faint to be fitted. They bias it by about what they show. */
  private static Bias byState(ResidualMap map) {
    return new Bias(
        map.stateTests().stream().mapToDouble(map::beyondChance).max().orElse(0),
        0,
        Optional.empty());
  }

  /** Theta changes steadily along the stage's travel, by too little for a free D to be taken. */
  private static Bias byPlace(ResidualMap map, String axis, IntUnaryOperator coordinate) {
    int[] positions = map.data.measurement().positions();
    ScalarFit slope = slope(map.underMs2, centred(map, u -> coordinate.applyAsInt(positions[u])));
    FTest test = FTest.against(map.fit, slope.explained(), 1);
    double spread = slope.orElse(Complex.ZERO).power() / map.data.slabs().length;
    Optional<Finding> finding =
        named(
            map,
            test,
            LAYER_VARIES_CODE,
            Text.format(
                "theta changes steadily from the first %s of positions to the last, by %.2f rms, and its error bars cover that; check that the gap between the layers is even",
                axis, Math.sqrt(spread)));
    return new Bias(map.beyondChance(test), finding.isPresent() ? spread : 0, finding);
  }

  private static Optional<Finding> named(ResidualMap map, FTest test, String code, String message) {
    return Optional.of(Finding.warning(code, message)).filter(unused -> map.shows(test));
  }

  /** A shape over the slabs that count, with a mean of 0 and an energy of 1 unless it is flat. */
  private static double[] centred(ResidualMap map, IntToDoubleFunction shape) {
    int[] slabs = map.data.slabs();
    double mean = Arrays.stream(slabs).mapToDouble(shape).sum() / slabs.length;
    double energy =
        Arrays.stream(slabs).mapToDouble(u -> Math.pow(shape.applyAsDouble(u) - mean, 2)).sum();
    return IntStream.range(0, map.data.allSlabs())
        .mapToDouble(u -> energy > 0 ? (shape.applyAsDouble(u) - mean) / Math.sqrt(energy) : 0)
        .toArray();
  }

  private static ScalarFit slope(ScalarFit[] bySlab, double[] shape) {
    ScalarFit slope = new ScalarFit();
    for (int u = 0; u < shape.length; u++) {
      slope.add(bySlab[u].orElse(Complex.ZERO), new Complex(shape[u], 0), bySlab[u].energy());
    }
    return slope;
  }
}
