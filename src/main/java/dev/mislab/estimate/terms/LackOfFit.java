package dev.mislab.estimate.terms;

import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SelectionLimits;
import dev.mislab.estimate.model.Window;
import dev.mislab.math.Cholesky;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;

/**
 * Structure left in the residual, which shows a wrong model or a local minimum without knowing the
 * noise level. Each part is a score test, so it takes no further fit.
 *
 * @param response what a free D would explain
 * @param edges what a change under and around MS2, alike at all positions, would explain
 * @param cascade what a cascade without rank-one columns would explain
 */
public record LackOfFit(Layer layer, FTest response, FTest edges, FTest cascade) {
  public static LackOfFit of(Fit fit) {
    Model model = fit.model();
    FTest cascade = cascadeTest(fit);
    if (model.layer().isFree()) {
      return new LackOfFit(model.layer(), FTest.NONE, FTest.NONE, cascade);
    }
    Observations data = fit.data();
    LayerStep step = LayerStep.of(fit.statistics(), model.cascade(), model.cascadeGram());
    ComplexMatrix slope = fit.isClosedForm() ? step.slope(model.response()) : step.target();
    double freeGain =
        step.normal().withRows(slope, LackOfFit::whitened).selectRows(data.slabs()).energy();
    Window edges = data.window(1);
    double edgeGain =
        step.fitTaps(
                edges.taps(),
                (u, m) -> edges.over()[u][m],
                model.responseWithout(model.layer()),
                slope)
            .gain();
    return new LackOfFit(
        model.layer(),
        FTest.against(fit, freeGain, fit.freedom() - data.freedom(FreeLayer.freed(model))),
        FTest.against(fit, edgeGain, edges.taps()),
        cascade);
  }

  private static FTest cascadeTest(Fit fit) {
    Observations data = fit.data();
    ComplexMatrix response = fit.model().response();
    ComplexMatrix normal = fit.statistics().cascadeNormal(response);
    ComplexMatrix slope = fit.statistics().cascadeTarget(response);
    if (fit.isClosedForm()) {
      Products.add(slope, -1, Products.times(fit.model().cascade(), normal.transpose()));
    }
    double unknowns = (data.rx() - 1.0) * (data.tx() - 1.0) * data.elements();
    return FTest.against(fit, whitened(normal, slope).energy(), unknowns);
  }

  /** Rows whose energy is the squared error that a least-squares step would remove. */
  private static ComplexMatrix whitened(ComplexMatrix normal, ComplexMatrix slopeRows) {
    return Cholesky.of(normal, 1e-9).whiten(slopeRows.transpose()).transpose();
  }

  /** Whether the data contradicts the model's D. */
  public boolean inLayer() {
    double harmless = layer.isGiven() ? SelectionLimits.HARMLESS_IN_CALIBRATION : 1;
    return response.exceeds(harmless) || edges.exceeds(harmless);
  }

  /** Whether the data contradicts one path through each element. */
  public boolean inCascade() {
    return cascade.exceeds(SelectionLimits.HARMLESS);
  }
}
