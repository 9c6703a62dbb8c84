package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.ScalarFit;
import dev.mislab.estimate.model.SelectionLimits;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.math3.util.MathArrays;

/**
 * Settles the scales that Y leaves open: drift is 1 at the first position visited, and a free D is
 * 1 where MS2 is not. To that end it explains the uncovered entries of a free response as a
 * column's scale, times a slab's drift, times what the edge of MS2 does to the elements beside it.
 */
public final class Anchoring {
  private static final int ROUNDS = 6;

  private final Observations data;
  private final ComplexMatrix response;

  /** One over the variance of an entry in each column of the response, for noise of variance 1. */
  private final double[] precisions;

  /** Zero for a column that is never uncovered. */
  private final Complex[] scales;

  private final ComplexMatrix drift;

  /** What D should be at each uncovered entry. */
  private ComplexMatrix expected;

  private Anchoring(Fit fit) {
    data = fit.data();
    response = fit.model().response();
    precisions =
        MathArrays.ebeMultiply(
            fit.model().cascade().columnEnergies(), fit.statistics().switching());
    scales = new Complex[data.elements()];
    drift = ComplexMatrix.ones(1, data.allSlabs());
    expected = ComplexMatrix.ones(response.rows(), response.columns());
    fitScales();
  }

  /**
   * The same fit with its scales settled.
   *
   * @param withDrift whether a free D gives up a drift
   * @param withEdges whether it may differ from 1 beside MS2
   */
  public static Fit of(Fit fit, boolean withDrift, boolean withEdges) {
    if (!fit.model().layer().isFree() && !fit.isClosedForm()) {
      return fit;
    }
    Fit scaled =
        fit.model().layer().isFree()
            ? fit.rewritten(
                new Anchoring(fit).refined(withDrift, withEdges).anchored(fit.model(), withDrift))
            : fit;
    return scaled
        .model()
        .term(Drift.class)
        .map(own -> scaled.rewritten(own.tuned(scaled)))
        .orElse(scaled);
  }

  public static boolean showsDrift(Fit fit, boolean withEdges) {
    Anchoring anchors = new Anchoring(fit);
    Observations data = fit.data();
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
    return new FTest(steadyError - error, unknowns, scatter, freedom)
        .exceeds(SelectionLimits.F_RATIO_OF_DRIFT_IN_FREE_D);
  }

  /**
   * The squared error of each column of an anchored cascade that first-order error bars miss. It
   * grows with the square of the scatter of the column's uncovered entries, so it matters only for
   * a column of a free D that has fitted noise.
   */
  public static double[] secondOrderErrors(Fit fit, boolean withEdges) {
    double[] errors = new double[fit.data().elements()];
    if (!fit.model().layer().isFree()) {
      return errors;
    }
    Anchoring anchors = new Anchoring(fit).refined(fit.model().has(Drift.ABSENT), withEdges);
    double[] energies = fit.model().cascade().columnEnergies();
    for (int m = 0; m < errors.length; m++) {
      double signal = 0;
      for (int u : fit.data().slabs()) {
        signal += anchors.weight(u, m) * anchors.gain(u, m).power();
      }
      double scatter = signal > 0 ? anchors.error(m) / signal : 0;
      errors[m] = energies[m] * scatter * scatter / (1 + scatter);
    }
    return errors;
  }

  /**
   * Averages a free D over the positions, relative to MS2. If refits took the fitted one as their
   * truth, its noise would help to tell the elements apart, and the error bars would be too small.
   */
  public static Fit denoised(Fit fit, boolean withEdges) {
    Model model = fit.model();
    if (!model.layer().isFree()) {
      return fit;
    }
    Window edges = fit.data().window(1);
    double[] weights = model.cascade().columnEnergies();
    ComplexMatrix means =
        edges.fitted(
            fit.data().slabs(),
            model.layer().d(),
            (u, m) -> Complex.ONE,
            (u, m) -> weights[m],
            Complex.ONE);
    return of(
        fit.as(model.with(model.layer().withValues(edges.filled(means)))),
        model.has(Drift.ABSENT),
        withEdges);
  }

  /** Fits drift and edges too, as asked. */
  private Anchoring refined(boolean withDrift, boolean withEdges) {
    Window edges = data.window(withEdges ? 1 : 0);
    // Only columns that are also seen away from MS2 can tell what its edge does.
    boolean[] seenFar = edges.seenOutside(data.slabs());
    for (int round = 0; round < ROUNDS; round++) {
      if (withDrift) {
        fitDrift();
        fitScales();
      }
      if (withEdges) {
        expected =
            edges.filled(
                edges.fitted(
                    data.slabs(),
                    response,
                    this::gain,
                    (u, m) -> seenFar[m] ? weight(u, m) : 0,
                    Complex.ONE));
        fitScales();
      }
    }
    return this;
  }

  private Model anchored(Model model, boolean withDrift) {
    ComplexMatrix theta = theta();
    while (scaleCoveredColumns(theta)) {
      theta = theta();
    }
    Arrays.setAll(scales, m -> scales[m].power() > 0 ? scales[m] : Complex.ONE);
    Layer layer =
        new FreeLayer(response.map((u, m, value) -> value.dividedBy(gain(u, m))), theta.row(0));
    Model anchored = model.withoutGains().rescaled(m -> scales[m]).with(layer);
    return withDrift ? anchored.with(new Drift(drift, 0)) : anchored;
  }

  /** Theta from the columns whose scale is known; zero where there is none. */
  private ComplexMatrix theta() {
    return data.window()
        .fitted(data.slabs(), response, this::gain, (u, m) -> precisions[m], Complex.ZERO);
  }

  /** Fills in the scales of columns that are never uncovered, and says whether it found any. */
  private boolean scaleCoveredColumns(ComplexMatrix theta) {
    boolean found = false;
    for (int m = 0; m < scales.length; m++) {
      if (scales[m].power() == 0) {
        ScalarFit scale = new ScalarFit();
        for (int u : data.slabs()) {
          int tap = data.window().over()[u][m];
          scale.add(
              response.get(u, m),
              tap < 0 ? Complex.ZERO : theta.get(0, tap).times(drift.get(0, u)),
              1);
        }
        scales[m] = scale.orElse(Complex.ZERO);
        found |= scales[m].power() > 0;
      }
    }
    return found;
  }

  private void fitScales() {
    for (int m = 0; m < scales.length; m++) {
      ScalarFit scale = new ScalarFit();
      for (int u : data.slabs()) {
        scale.add(response.get(u, m), drift.get(0, u).times(expected.get(u, m)), weight(u, m));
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
      drift.set(0, u, gain.orElse(Complex.ONE));
    }
  }

  private Complex gain(int slab, int element) {
    return scales[element].times(drift.get(0, slab));
  }

  private double error() {
    return IntStream.range(0, scales.length).mapToDouble(this::error).sum();
  }

  private double error(int m) {
    double error = 0;
    for (int u : data.slabs()) {
      error +=
          weight(u, m) * response.get(u, m).minus(gain(u, m).times(expected.get(u, m))).power();
    }
    return error;
  }

  private double weight(int slab, int element) {
    return data.window().isOutside(slab, element) ? precisions[element] : 0;
  }
}
