package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.List;

/**
 * Settles the scales that a free D leaves open: D is 1 where MS2 is not, and drift is 1 at the
 * first position visited.
 */
final class Anchoring {
  private Anchoring() {}

  static Fit anchored(Observations data, Fit fit, boolean withDrift, boolean withEdges) {
    Anchors anchors = new Anchors(data, fit).refined(withDrift, withEdges);
    List<Complex> drift = anchors.drift();
    ComplexMatrix response = fit.response();
    Complex[] scales = anchors.scales();
    List<Complex> theta = theta(data, response, anchors, scales);
    while (scaleCoveredColumns(data, response, drift, theta, scales)) {
      theta = theta(data, response, anchors, scales);
    }
    Arrays.setAll(scales, m -> scales[m].power() > 0 ? scales[m] : Complex.ONE);
    ComplexMatrix d =
        ComplexMatrix.of(
            response.rows(),
            response.columns(),
            (u, m) -> response.get(u, m).dividedBy(scales[m].times(drift.get(u))));
    Layer layer = new Layer(d, theta, drift);
    return fit.rescaled(fit.model().with(Terms.DRIFT, withDrift), scales, layer)
        .fromFirstVisit(data);
  }

  /** Theta from the columns whose scale is known; zero where there is none. */
  private static List<Complex> theta(
      Observations data, ComplexMatrix response, Anchors anchors, Complex[] scales) {
    Complex[] theta = new Complex[data.window().taps()];
    for (int n = 0; n < theta.length; n++) {
      ScalarFit value = new ScalarFit();
      for (int u : data.slabs()) {
        int m = data.window().under()[u][n];
        value.add(
            response.get(u, m), scales[m].times(anchors.drift().get(u)), anchors.precision(m));
      }
      theta[n] = value.orElse(Complex.ZERO);
    }
    return List.of(theta);
  }

  /** Fills in the scales of columns that are never uncovered, and says whether it found any. */
  private static boolean scaleCoveredColumns(
      Observations data,
      ComplexMatrix response,
      List<Complex> drift,
      List<Complex> theta,
      Complex[] scales) {
    ScalarFit[] covered = new ScalarFit[scales.length];
    Arrays.setAll(covered, m -> new ScalarFit());
    for (int u : data.slabs()) {
      for (int n = 0; n < theta.size(); n++) {
        int m = data.window().under()[u][n];
        covered[m].add(response.get(u, m), theta.get(n).times(drift.get(u)), 1);
      }
    }
    boolean found = false;
    for (int m = 0; m < scales.length; m++) {
      if (scales[m].power() == 0) {
        scales[m] = covered[m].orElse(Complex.ZERO);
        found |= scales[m].power() > 0;
      }
    }
    return found;
  }
}
