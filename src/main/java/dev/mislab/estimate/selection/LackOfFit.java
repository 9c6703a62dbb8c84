package dev.mislab.estimate.selection;

import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.estimate.model.Window;
import dev.mislab.estimate.terms.FreeLayer;
import dev.mislab.math.Cholesky;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;

/**
 * Structure left in the residual, which shows a wrong model or a local minimum without knowing the
 * noise level.
 *
 * @param response what a free D would explain
 * @param edges what a change under and around MS2, alike at all positions, would explain
 * @param cascade what a cascade without rank-one columns would explain
 */
public record LackOfFit(Model model, FTest response, FTest edges, FTest cascade) {
  /** Up to this F ratio, a lack of fit is small enough for the error bars to cover it. */
  public static final double HARMLESS = 1.25;

  /** A calibration has noise of its own, about as large as this run's. */
  private static final double HARMLESS_IN_CALIBRATION = 4;

  public static LackOfFit of(Observations data, Fit fit) {
    FTest cascade = cascadeTest(data, fit);
    if (fit.model().layer().isFree()) {
      return new LackOfFit(fit.model(), FTest.NONE, FTest.NONE, cascade);
    }
    LayerStep step = LayerStep.of(data.statistics(fit.model()), fit);
    ComplexMatrix slope = step.slope(fit.layer());
    double freeGain =
        step.normal().withRows(slope, LackOfFit::whitened).selectRows(data.slabs()).energy();
    double freeUnknowns =
        data.freedom(fit.model())
            - data.freedom(fit.model().withLayer(new FreeLayer(data.window())));
    Window edges = data.windowWithEdges();
    double edgeGain = step.fitTaps(edges, fit.layer().drift(), slope).gain();
    return new LackOfFit(
        fit.model(),
        FTest.against(data, fit, freeGain, freeUnknowns),
        FTest.against(data, fit, edgeGain, edges.taps()),
        cascade);
  }

  private static FTest cascadeTest(Observations data, Fit fit) {
    SufficientStatistics statistics = data.statistics(fit.model());
    ComplexMatrix response = fit.response();
    ComplexMatrix normal = statistics.cascadeNormal(response);
    ComplexMatrix fitted = Products.times(fit.cascade(), normal.transpose());
    ComplexMatrix slope = Products.plus(statistics.cascadeTarget(response), -1, fitted);
    double unknowns = (data.rx() - 1.0) * (data.tx() - 1.0) * data.elements();
    return FTest.against(data, fit, whitened(normal, slope).energy(), unknowns);
  }

  /** Rows whose energy is the squared error that a least-squares step would remove. */
  private static ComplexMatrix whitened(ComplexMatrix normal, ComplexMatrix slopeRows) {
    return Cholesky.of(normal, 1e-9).whiten(slopeRows.transpose()).transpose();
  }

  /** Whether the data contradicts the model's D. */
  public boolean inLayer() {
    double harmless = model.layer().isGiven() ? HARMLESS_IN_CALIBRATION : 1;
    return response.exceeds(harmless) || edges.exceeds(harmless);
  }

  /** Whether the data contradicts one path through each element. */
  public boolean inCascade() {
    return cascade.exceeds(HARMLESS);
  }

  boolean any() {
    return inLayer() || inCascade();
  }
}
