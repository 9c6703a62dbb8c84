package dev.mislab.estimate.model;

import dev.mislab.math.BySlab;
import dev.mislab.math.Cholesky;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.function.IntBinaryOperator;

/**
 * Least squares for the response, given the cascade. Its row e costs e^H B e - 2 Re e^H v.
 *
 * @param normal B, M x M
 * @param target one row v a slab
 * @param slabs the slabs that count towards what they share
 */
public record LayerStep(BySlab normal, ComplexMatrix target, int[] slabs) {
  /** The best change to some values, as a column, and how much it lowers the squared error. */
  public record TapChange(ComplexMatrix change, double gain) {}

  public static LayerStep of(
      SufficientStatistics data, ComplexMatrix cascade, ComplexMatrix cascadeGram) {
    return new LayerStep(
        data.patternGram().map(gram -> Products.elementwise(gram, cascadeGram)),
        data.responseTarget(cascade),
        data.slabs());
  }

  /** Updates each of the model's gains in turn. */
  public Model update(Model from) {
    Model model = from.layer().isFree() ? from.withoutGains() : from;
    for (ResponseTerm gain : model.gains()) {
      model = model.with(gain.updated(this, model));
    }
    return model;
  }

  /** The rows B e. */
  public ComplexMatrix weighted(ComplexMatrix response) {
    // B is Hermitian, so conjugating the few rows twice saves transposing it.
    return normal.withRows(response.conjugate(), (b, rows) -> Products.times(rows, b)).conjugate();
  }

  /** The rows v - B e, which vanish when no free D could do better. */
  public ComplexMatrix slope(ComplexMatrix response) {
    return Products.plus(target, -1, weighted(response));
  }

  /**
   * Fits {@code slope} with a few taps, each of which multiplies some entries of {@code others}.
   *
   * @param tapAt gives the tap at a slab and element, or -1
   */
  public TapChange fitTaps(
      int taps, IntBinaryOperator tapAt, ComplexMatrix others, ComplexMatrix slope) {
    ComplexMatrix tapNormal = new ComplexMatrix(taps, taps);
    ComplexMatrix tapTarget = new ComplexMatrix(taps, 1);
    int[] elements = new int[slope.columns()];
    int[] tapOf = new int[elements.length];
    for (int u : slabs) {
      int count = 0;
      for (int m = 0; m < elements.length; m++) {
        elements[count] = m;
        tapOf[count] = tapAt.applyAsInt(u, m);
        count += tapOf[count] < 0 ? 0 : 1;
      }
      for (int i = 0; i < count; i++) {
        Complex gain = others.get(u, elements[i]).conjugate();
        tapTarget.add(tapOf[i], 0, gain.times(slope.get(u, elements[i])));
        for (int k = 0; k < count; k++) {
          Complex both = gain.times(others.get(u, elements[k]));
          tapNormal.add(tapOf[i], tapOf[k], normal.at(u).get(elements[i], elements[k]).times(both));
        }
      }
    }
    ComplexMatrix change = Cholesky.of(tapNormal).solve(tapTarget);
    return new TapChange(change, Products.inner(change, tapTarget).re());
  }
}
