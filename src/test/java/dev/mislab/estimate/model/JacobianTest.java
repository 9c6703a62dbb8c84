package dev.mislab.estimate.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.mislab.estimate.Score;
import dev.mislab.estimate.Trial;
import dev.mislab.estimate.terms.FreeLayer;
import dev.mislab.estimate.terms.IdealLayer;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The model's derivatives and its information, with every term and on both kinds of unknown D. */
class JacobianTest {
  private final SplittableRandom random = new SplittableRandom(1);

  @ParameterizedTest
  @CsvSource({"3, 2, false, 2", "1, 2, true, 2", "2, 3, false, 1", "1, 1, true, 1"})
  void theProductsAreThoseOfThePrediction(int rx, int tx, boolean free, int faces) {
    Observations data = data(rx, tx);
    Model model = model(data, free, faces, Terms.keys(term -> true));
    Batch batch = data.batch(1);
    Jacobian jacobian = new Jacobian(model, batch);
    ComplexMatrix change = noise(1, model.unknowns());
    ComplexMatrix after = model.moved(Products.times(1e-4, change)).path(1, batch.c());
    ComplexMatrix difference =
        model.nuisance().projected(Products.times(1e4, Products.plus(after, -1, jacobian.path())));
    ComplexMatrix back = new ComplexMatrix(1, model.unknowns());
    jacobian.addAdjoint(difference, back);

    assertThat(Score.nmseDb(model.nuisance().projected(jacobian.times(change)), difference))
        .isLessThan(-45);
    assertThat(Products.inner(back, change).re())
        .isCloseTo(difference.energy(), withinPercentage(0.5));
  }

  @ParameterizedTest
  @CsvSource({"3, 2, false, 2, footprint", "1, 2, true, 2, footprint", "2, 2, false, 1, ms2_ports"})
  void conjugateGradientsTakeTheStepOfCholesky(
      int rx, int tx, boolean free, int faces, String ms2) {
    Observations data = data(rx, tx);
    Model model = model(data, free, faces, List.of("drift", "leakage", ms2, "states", "coupling"));
    ComplexMatrix descent = new ComplexMatrix(1, model.unknowns());
    for (int u : data.slabs()) {
      ComplexMatrix residual = model.nuisance().projected(noise(rx * tx, data.slots()));
      new Jacobian(model, data.batch(u)).addAdjoint(residual, descent);
    }
    ComplexMatrix direct = new Information(data, model, true).solver(0.1).apply(descent);
    ComplexMatrix iterated = new Information(data, model, false).solver(0.1).apply(descent);

    assertThat(Score.nmseDb(iterated, direct)).isLessThan(-15);
    assertThat(Products.inner(iterated, descent).re())
        .isCloseTo(Products.inner(direct, descent).re(), withinPercentage(1));
  }

  @Test
  void theClosedFormIsTheSumOverSnapshots() {
    Observations data = data(2, 3);
    Model model = model(data, false, 0, List.of("drift", "leakage", "footprint"));
    Variances closed =
        NormalMatrix.ofLinear(model, data.statistics(model).patternGram(), data.slabs())
            .variances();
    Variances summed = new Information(data, model).variances().orElseThrow();

    assertThat(summed.cascadeTotal()).isCloseTo(closed.cascadeTotal(), withinPercentage(0.01));
    assertThat(summed.theta()[3]).isCloseTo(closed.theta()[3], withinPercentage(0.01));
  }

  private static Observations data(int rx, int tx) {
    return Observations.of(
        Trial.small().layers("4x5", "2x2").antennas(rx, tx).varied().draw(1).measurement());
  }

  /** Random channels, and small random values in these terms. */
  private Model model(Observations data, boolean free, int faces, List<String> keys) {
    Model model =
        new Model(
            noise(data.rx(), data.elements()),
            noise(data.tx(), data.elements()),
            new IdealLayer(
                data.window(), ComplexMatrix.of(1, 4, (row, n) -> Complex.polar(0.9, 0.3 * n))));
    Map<String, ComplexMatrix> taps = Map.of("coupling_taps", new ComplexMatrix(5 * faces, 5));
    for (Term term : Terms.ALL) {
      if (keys.contains(term.key())) {
        model =
            term.key().equals("coupling")
                ? model.with(term.restored(model, data.measurement().geometry().ms1(), 0, taps))
                : term.addedTo(new Fit(data, model), Optional.empty());
      }
    }
    model = free ? FreeLayer.freed(model) : model;
    return model.moved(Products.times(0.04, noise(1, model.unknowns())));
  }

  private ComplexMatrix noise(int rows, int columns) {
    return ComplexMatrix.of(rows, columns, (i, j) -> Complex.gaussian(random));
  }
}
