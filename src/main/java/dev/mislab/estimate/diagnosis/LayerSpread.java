package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.estimate.model.Window;
import dev.mislab.estimate.terms.Bias;
import dev.mislab.model.Measurement;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/** Where a free D differs from an ideal layer: under MS2 or away from it, and by how much. */
final class LayerSpread {
  /** Places with at least this part of the worst one's error are named with it. */
  private static final double NAMED = 0.6;

  private final int[] positions;

  /**
   * The squared errors over their variance, less the 1 that noise gives each, and their weights.
   */
  private final double[] byTap;

  private final double[] tapWeights;
  private final double[] bySlab;
  private final double[] slabWeights;
  private final double[] awayByElement;

  LayerSpread(ElementResponses responses) {
    Measurement measurement = responses.measurement();
    positions = measurement.positions();
    Window window = Window.of(measurement.geometry(), positions);
    PlacementFit ideal = PlacementFit.of(responses, Placement.AS_RECORDED);
    byTap = new double[window.taps()];
    tapWeights = new double[window.taps()];
    bySlab = new double[positions.length];
    slabWeights = new double[positions.length];
    awayByElement = new double[responses.elements()];
    for (int u = 0; u < positions.length; u++) {
      for (int m = 0; m < awayByElement.length; m++) {
        double weight = ideal.precision(u, m);
        double excess = weight > 0 ? weight * ideal.miss(u, m).power() - 1 : 0;
        if (window.isOutside(u, m)) {
          awayByElement[m] += excess;
        } else {
          byTap[window.over()[u][m]] += excess;
          tapWeights[window.over()[u][m]] += weight;
          bySlab[u] += excess;
          slabWeights[u] += weight;
        }
      }
    }
  }

  /** The variance of one element's theta over the positions. */
  double ofTheta(int n) {
    return thetaVaries() && byTap[n] > 0 ? byTap[n] / tapWeights[n] : 0;
  }

  private boolean thetaVaries() {
    double count = (double) byTap.length * positions.length;
    double freedom = count * awayByElement.length;
    return new FTest(StatUtils.sum(byTap) + count, count, 1, freedom).exceeds(1);
  }

  /** {@code chosen} says that the data called for the free D, and not the user. */
  Optional<Finding> finding(boolean chosen) {
    double under = StatUtils.sum(byTap);
    double away = StatUtils.sum(awayByElement);
    String seen;
    if (thetaVaries() && under * (awayByElement.length - byTap.length) > away * byTap.length) {
      double[] spreads =
          IntStream.range(0, bySlab.length).mapToDouble(u -> bySlab[u] / slabWeights[u]).toArray();
      seen =
          Text.format(
              "theta changes with the position by %.2f rms, most at %s, and its error bars cover that; check that the gap between the layers is even",
              Math.sqrt(under / StatUtils.sum(tapWeights)),
              Numbering.list("position", worst(spreads, u -> positions[u])));
    } else if (chosen) {
      seen =
          "away from MS2 it differs from 1 most at "
              + Numbering.list("MS1 element", worst(awayByElement, m -> m))
              + "; look there for MS2's holder, a loose contact or a changing bias";
    } else {
      return Optional.empty();
    }
    return Optional.of(
        Finding.warning(
            Bias.LAYER_VARIES_CODE,
            "MS2 does not act as one layer that slides, so D is free: " + seen));
  }

  private static List<Integer> worst(double[] errors, IntUnaryOperator number) {
    double most = Arrays.stream(errors).filter(Double::isFinite).max().orElse(0);
    return IntStream.range(0, errors.length)
        .filter(i -> errors[i] >= Math.min(most, NAMED * most))
        .mapToObj(number::applyAsInt)
        .toList();
  }
}
