package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Explains the uncovered entries of a free response as a column's scale, times a slab's drift,
 * times what the edge of MS2 does to the elements beside it. Drift and edges start at 1.
 */
public final class Anchors {
  private static final int ROUNDS = 6;

  /**
   * The least F ratio that shows drift. It is above 1 because gains taken from a free D are noisier
   * than the F-test assumes.
   */
  private static final double DRIFT_RATIO = 2;

  private final Observations data;
  private final ComplexMatrix response;
  private final boolean[][] uncovered;
  private final double[] precisions;
  private final Complex[] scales;
  private final List<Complex> drift;

  /** What D should be at each uncovered entry. */
  private final ComplexMatrix expected;

  Anchors(Observations data, Fit fit) {
    this.data = data;
    response = fit.response();
    uncovered = data.window().outside();
    precisions = fit.cascade().columnEnergies();
    double[] switching = data.patterns(fit.model()).columnEnergies();
    Arrays.setAll(precisions, m -> precisions[m] * switching[m]);
    scales = new Complex[data.elements()];
    drift = new ArrayList<>(Layer.ones(data.allSlabs()));
    expected = ComplexMatrix.of(response.rows(), response.columns(), (u, m) -> Complex.ONE);
    fitScales();
  }

  /** Fits drift and edges too, as asked. */
  Anchors refined(boolean withDrift, boolean withEdges) {
    for (int round = 0; round < ROUNDS && (withDrift || withEdges); round++) {
      if (withDrift) {
        fitDrift();
        fitScales();
      }
      if (withEdges) {
        fitEdges();
        fitScales();
      }
    }
    return this;
  }

  public static boolean showDrift(Observations data, Fit fit, boolean withEdges) {
    Anchors anchors = new Anchors(data, fit);
    double steadyError = anchors.refined(false, withEdges).error();
    double error = anchors.refined(true, withEdges).error();
    int unknowns = data.slabs().length - 1;
    double freedom =
        (double) data.slabs().length * (data.elements() - data.window().taps())
            - data.elements()
            - unknowns;
    // Test against the scatter of the entries themselves, or a layer that is not ideal would pass
    // for drift.
    double scatter = Math.max(data.noiseFloor(), error / Math.max(1, freedom));
    return new FTest(steadyError - error, unknowns, scatter, freedom).exceeds(DRIFT_RATIO);
  }

  /**
   * The squared error of each column of an anchored cascade that first-order error bars miss. It
   * grows with the square of the scatter of the column's uncovered entries, so it matters only for
   * a column that has fitted noise.
   */
  static double[] secondOrderErrors(Observations data, Fit fit, boolean withEdges) {
    double[] errors = new double[data.elements()];

    Anchors anchors = new Anchors(data, fit).refined(fit.model().has(Terms.DRIFT), withEdges);
    double[] energies = fit.cascade().columnEnergies();
    for (int m = 0; m < errors.length; m++) {
      double signal = 0;
      for (int u : data.slabs()) {
        signal += anchors.weight(u, m) * anchors.scales[m].times(anchors.drift.get(u)).power();
      }
      double scatter = signal > 0 ? anchors.error(m) / signal : 0;
      errors[m] = energies[m] * scatter * scatter / (1 + scatter);
    }
    return errors;
  }

  /** Zero for a column that is never uncovered. */
  Complex[] scales() {
    return scales.clone();
  }

  List<Complex> drift() {
    return drift;
  }

  /** One over the variance of an entry in a column of the response, for noise of variance 1. */
  double precision(int element) {
    return precisions[element];
  }

  private void fitScales() {
    for (int m = 0; m < scales.length; m++) {
      ScalarFit scale = new ScalarFit();
      for (int u : data.slabs()) {
        scale.add(response.get(u, m), drift.get(u).times(expected.get(u, m)), weight(u, m));
      }
      scales[m] = scale.orElse(Complex.ZERO);
    }
  }

  private void fitDrift() {
    for (int u = 0; u < response.rows(); u++) {
      ScalarFit gain = new ScalarFit();
      for (int m = 0; m < scales.length; m++) {
        gain.add(response.get(u, m), scales[m].times(expected.get(u, m)), weight(u, m));
      }
      drift.set(u, gain.orElse(Complex.ONE));
    }
  }

  /** Only columns that are also seen away from MS2 can tell what its edge does. */
  private void fitEdges() {
    Window edges = data.windowWithEdges();
    boolean[][] far = edges.outside();
    boolean[] seenFar = new boolean[scales.length];
    for (int u : data.slabs()) {
      for (int m = 0; m < scales.length; m++) {
        seenFar[m] |= far[u][m];
      }
    }
    for (int tap = 0; tap < edges.taps(); tap++) {
      ScalarFit edge = new ScalarFit();
      for (int u : data.slabs()) {
        int m = edges.under()[u][tap];
        if (m >= 0 && seenFar[m]) {
          edge.add(response.get(u, m), scales[m].times(drift.get(u)), weight(u, m));
        }
      }
      edges.fill(expected, tap, edge.orElse(Complex.ONE));
    }
  }

  private double error() {
    return IntStream.range(0, scales.length).mapToDouble(this::error).sum();
  }

  private double error(int m) {
    double error = 0;
    for (int u : data.slabs()) {
      Complex fitted = scales[m].times(drift.get(u)).times(expected.get(u, m));
      error += weight(u, m) * response.get(u, m).minus(fitted).power();
    }
    return error;
  }

  private double weight(int slab, int element) {
    return uncovered[slab][element] ? precisions[element] : 0;
  }
}
