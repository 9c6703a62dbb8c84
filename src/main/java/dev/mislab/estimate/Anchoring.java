package dev.mislab.estimate;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Settles the scales that Y leaves open: D is 1 where MS2 is not, and drift is 1 at the first
 * position visited.
 */
final class Anchoring {
  private static final int DRIFT_ROUNDS = 20;

  /** The gains of a free D are noisier than the test assumes, so they must stand well out. */
  private static final double DRIFT_RATIO = 2;

  private final Observations data;
  private final Fit fit;
  private final ComplexMatrix response;
  private final boolean[][] anchors;

  /** How precisely an entry of each column of the response is known, times the noise variance. */
  private final double[] weights;

  /**
   * Prepares to anchor a free D.
   *
   * @param avoidEdges whether to distrust the elements next to MS2, where others can be had
   */
  Anchoring(Observations data, Fit fit, boolean avoidEdges) {
    this.data = data;
    this.fit = fit;
    response = fit.response();
    anchors = data.footprint().outside();
    if (avoidEdges) {
      keepFarAnchors();
    }
    weights = fit.cascade().columnEnergies();
    ComplexMatrix patternGram = data.contraction(fit.model()).patternGram();
    Arrays.setAll(weights, m -> weights[m] * patternGram.get(m, m).re());
  }

  /** Anchors a fit of any model. With room terms, a free D gives up the drift that it shows. */
  static Fit settle(Observations data, Fit fit, boolean roomTerms) {
    if (!fit.model().isFree()) {
      return fromFirstVisit(data, fit);
    }
    Anchoring anchoring = new Anchoring(data, fit, roomTerms);
    return anchoring.anchored(roomTerms && anchoring.showsDrift());
  }

  /** Anchors a fit of new data in the way that an earlier one of its model was. */
  static Fit settleAgain(Observations data, Fit fit, boolean roomTerms) {
    return fit.model().isFree()
        ? new Anchoring(data, fit, roomTerms).anchored(fit.model().drift())
        : fromFirstVisit(data, fit);
  }

  boolean showsDrift() {
    List<Complex> drift = drift();
    double gain = anchorError(Layer.ones(drift.size())) - anchorError(drift);
    int unknowns = data.slabs().length - 1;
    // The anchors' own scatter is the yardstick, so that a layer that is not ideal is no drift.
    double freedom = -data.elements() - unknowns;
    for (int u : data.slabs()) {
      for (boolean anchor : anchors[u]) {
        freedom += anchor ? 1 : 0;
      }
    }
    double scatter = Math.max(data.noiseFloor(), anchorError(drift) / Math.max(1, freedom));
    return new Evidence(gain, unknowns, scatter, freedom).exceeds(DRIFT_RATIO);
  }

  private Fit anchored(boolean withDrift) {
    List<Complex> drift = withDrift ? drift() : Layer.ones(response.rows());
    Complex[] scales = scales(drift);
    List<Complex> theta = thetaAndCoveredScales(drift, scales);
    Arrays.setAll(scales, m -> scales[m].power() > 0 ? scales[m] : Complex.ONE);
    ComplexMatrix d =
        ComplexMatrix.of(
            response.rows(),
            response.columns(),
            (u, m) -> response.get(u, m).dividedBy(scales[m].times(drift.get(u))));
    Layer layer = new Layer(d, theta, drift);
    return fromFirstVisit(data, fit.rescaled(fit.model().withDrift(withDrift), scales, layer));
  }

  private static Fit fromFirstVisit(Observations data, Fit fit) {
    Complex first = fit.layer().drift().get(data.slabsAsVisited()[0]);
    Complex reference = first.power() > 0 ? first : Complex.ONE;
    Complex[] factors = new Complex[data.elements()];
    Arrays.fill(factors, reference);
    List<Complex> drift = fit.layer().drift().stream().map(g -> g.dividedBy(reference)).toList();
    return fit.rescaled(fit.model(), factors, fit.layer().withDrift(drift)).balanced();
  }

  private void keepFarAnchors() {
    boolean[][] far = data.footprintWithEdges().outside();
    for (int m = 0; m < data.elements(); m++) {
      boolean hasFar = false;
      for (int u : data.slabs()) {
        hasFar |= far[u][m];
      }
      for (int u = 0; hasFar && u < far.length; u++) {
        anchors[u][m] = far[u][m];
      }
    }
  }

  /** The mean of each column's anchors, or zero where it has none. */
  private Complex[] scales(List<Complex> drift) {
    Complex[] scales = new Complex[data.elements()];
    for (int m = 0; m < scales.length; m++) {
      Ratio scale = new Ratio();
      for (int u : data.slabs()) {
        scale.add(response.get(u, m), drift.get(u), anchors[u][m] ? 1 : 0);
      }
      scales[m] = scale.orElse(Complex.ZERO);
    }
    return scales;
  }

  private List<Complex> drift() {
    List<Complex> drift = new ArrayList<>(Layer.ones(response.rows()));
    for (int round = 0; round < DRIFT_ROUNDS; round++) {
      Complex[] scales = scales(drift);
      for (int u = 0; u < response.rows(); u++) {
        Ratio gain = new Ratio();
        for (int m = 0; m < scales.length; m++) {
          gain.add(response.get(u, m), scales[m], anchors[u][m] ? weights[m] : 0);
        }
        drift.set(u, gain.orElse(Complex.ONE));
      }
    }
    return drift;
  }

  private double anchorError(List<Complex> drift) {
    Complex[] scales = scales(drift);
    double error = 0;
    for (int u : data.slabs()) {
      for (int m = 0; m < scales.length; m++) {
        Complex miss = response.get(u, m).minus(scales[m].times(drift.get(u)));
        error += anchors[u][m] ? weights[m] * miss.power() : 0;
      }
    }
    return error;
  }

  /** Finds theta from the anchored columns, and from it the scales of those never uncovered. */
  private List<Complex> thetaAndCoveredScales(List<Complex> drift, Complex[] scales) {
    int[][] under = data.footprint().under();
    Complex[] theta = new Complex[data.footprint().taps()];
    for (boolean grew = true; grew; ) {
      Ratio[] covered = new Ratio[scales.length];
      Arrays.setAll(covered, m -> new Ratio());
      for (int n = 0; n < theta.length; n++) {
        Ratio value = new Ratio();
        for (int u : data.slabs()) {
          int m = under[u][n];
          value.add(response.get(u, m), scales[m].times(drift.get(u)), weights[m]);
        }
        theta[n] = value.orElse(Complex.ZERO);
        for (int u : data.slabs()) {
          covered[under[u][n]].add(response.get(u, under[u][n]), theta[n].times(drift.get(u)), 1);
        }
      }
      grew = false;
      for (int m = 0; m < scales.length; m++) {
        if (scales[m].power() == 0) {
          scales[m] = covered[m].orElse(Complex.ZERO);
          grew |= scales[m].power() > 0;
        }
      }
    }
    return List.of(theta);
  }

  /** The weighted least-squares x in {@code value = x * basis}. */
  private static final class Ratio {
    private double re;
    private double im;
    private double energy;

    void add(Complex value, Complex basis, double weight) {
      Complex product = value.times(basis.conjugate());
      re += weight * product.re();
      im += weight * product.im();
      energy += weight * basis.power();
    }

    Complex orElse(Complex unknown) {
      return energy > 0 && (re != 0 || im != 0) ? new Complex(re / energy, im / energy) : unknown;
    }
  }
}
