package dev.mislab.estimate.model;

import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.List;

/**
 * The factors of one model, and how they were reached.
 *
 * @param g rx x M
 * @param ht tx x M, the transpose of H
 * @param errors the squared error after each iteration; empty for a start
 */
public record Fit(
    Model model,
    ComplexMatrix g,
    ComplexMatrix ht,
    Layer layer,
    List<Double> errors,
    boolean converged) {

  public static Fit start(Model model, ComplexMatrix g, ComplexMatrix ht, Layer layer) {
    return new Fit(model, g, ht, layer, List.of(), false);
  }

  /** A start for another model. */
  public Fit as(Model other) {
    Layer kept = layer;
    for (Term term : model.terms()) {
      kept = other.has(term) || !term.isSeparateFrom(other.layer()) ? kept : term.removedFrom(kept);
    }
    return start(other, g, ht, kept);
  }

  /** The same fit with drift 1 at the first position visited, and G and H balanced. */
  public Fit fromFirstVisit(Observations data) {
    Complex first = layer.drift().get(data.slabsAsVisited()[0]);
    Complex reference = first.power() > 0 ? first : Complex.ONE;
    Complex[] factors = new Complex[data.elements()];
    Arrays.fill(factors, reference);
    List<Complex> drift = layer.drift().stream().map(gain -> gain.dividedBy(reference)).toList();
    return rescaled(model, factors, layer.withDrift(drift)).balanced();
  }

  /** The same fit with each column of the cascade multiplied by its factor, and another layer. */
  public Fit rescaled(Model other, Complex[] factors, Layer newLayer) {
    ComplexMatrix scaled =
        ComplexMatrix.of(g.rows(), g.columns(), (r, m) -> g.get(r, m).times(factors[m]));
    return new Fit(other, scaled, ht, newLayer, errors, converged);
  }

  /**
   * Splits each element's scale by the convention: G and H get equal norms, and the first transmit
   * antenna's entry of H is real and not negative.
   */
  public Fit balanced() {
    double[] gEnergy = g.columnEnergies();
    double[] hEnergy = ht.columnEnergies();
    ComplexMatrix newG = new ComplexMatrix(g.rows(), g.columns());
    ComplexMatrix newHt = new ComplexMatrix(ht.rows(), ht.columns());
    for (int m = 0; m < g.columns(); m++) {
      if (gEnergy[m] > 0 && hEnergy[m] > 0) {
        Complex shift =
            Complex.polar(Math.pow(hEnergy[m] / gEnergy[m], 0.25), ht.get(0, m).phaseRad());
        for (int r = 0; r < g.rows(); r++) {
          newG.set(r, m, g.get(r, m).times(shift));
        }
        for (int t = 0; t < ht.rows(); t++) {
          newHt.set(t, m, ht.get(t, m).dividedBy(shift));
        }
      }
    }
    return new Fit(model, newG, newHt, layer, errors, converged);
  }

  public double error() {
    return errors.get(errors.size() - 1);
  }

  public ComplexMatrix cascade() {
    return Products.khatriRao(ht, g);
  }

  public ComplexMatrix response() {
    return layer.response();
  }
}
