package dev.mislab.estimate.solver;

import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Information;
import dev.mislab.estimate.model.Jacobian;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Nuisance;
import dev.mislab.estimate.model.Observations;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * Least squares for all unknowns of a model at once. The information is costly and soon changes
 * little, so it is renewed ever more rarely, and L-BFGS corrects the steps between.
 */
public final class LevenbergMarquardt {
  static final int MOST_ROUGH_STEPS = 60;
  private static final int MOST_STEPS = 100;
  private static final double FIRST_DAMPING = 1e-3;
  private static final double LEAST_DAMPING = 1e-7;
  private static final double MOST_DAMPING = 1e4;
  private static final int STEPS_BETWEEN_RENEWALS_AT_THE_END = 12;
  private static final int MOST_STEPS_BETWEEN_RENEWALS = 32;

  /** A fit has converged when a step gains this part of what noise adds through the unknowns. */
  private static final double TOLERANCE = 5e-3;

  private static final double ROUGH = 0.03;

  /** A gain below this part of the data's energy is rounding, or lost in the last bounces. */
  private static final double ROUNDING = 1e-12;

  private static final double ROUNDING_WHEN_COUPLED = 1e-9;

  private record Secant(ComplexMatrix step, ComplexMatrix change, double curvature) {}

  /** A model with its cost, and J^H times its residual as a row. */
  private record Point(Model model, double cost, ComplexMatrix descent) {}

  private final Observations data;
  private final Nuisance nuisance;
  private final boolean rough;

  private LevenbergMarquardt(Observations data, Nuisance nuisance, boolean rough) {
    this.data = data;
    this.nuisance = nuisance;
    this.rough = rough;
  }

  /** A fit that is only good enough to be compared with another. */
  public static Fit roughly(Observations data, Model start, int mostSteps) {
    return new LevenbergMarquardt(data, start.nuisance(), true)
        .fit(start, Optional.empty(), mostSteps);
  }

  /**
   * Finishes a fit that is near its minimum already.
   *
   * @param known the information of nearly the same fit, if there is one
   */
  static Fit finish(Observations data, Model start, Optional<Information> known) {
    Nuisance nuisance = start.nuisance();
    Fit fit = new LevenbergMarquardt(data, nuisance, false).fit(start, known, MOST_STEPS);
    if (!nuisance.isFreeRunning()) {
      return fit;
    }
    // Fitting an arbitrary phase turns noise into signal, most of all in a faded snapshot.
    // Averaging over the phases does not.
    double entries = data.entries() / data.pairs() * nuisance.entries(data.pairs());
    double noise = fit.error() / Math.max(entries - start.unknowns(), entries / 2);
    Fit likeliest =
        new LevenbergMarquardt(data, nuisance.averagingPhases(noise), false)
            .fit(fit.model(), Optional.of(fit.information()), MOST_STEPS);
    return fit.as(likeliest.model()).knowing(fit.information());
  }

  private Fit fit(Model start, Optional<Information> known, int mostSteps) {
    Point point = evaluate(start);
    List<Double> costs = new ArrayList<>(List.of(point.cost()));
    if (!Double.isFinite(point.cost())) {
      return new Fit(data, start, costs, false);
    }
    Information information = known.orElseGet(() -> new Information(data, start));
    double rounding = (start.isCoupled() ? ROUNDING_WHEN_COUPLED : ROUNDING) * data.energy();
    List<Secant> secants = new ArrayList<>();
    double damping = rough ? FIRST_DAMPING : FIRST_DAMPING / 10;
    int interval = rough ? 1 : STEPS_BETWEEN_RENEWALS_AT_THE_END;
    int smallSteps = 0;
    boolean converged = false;
    UnaryOperator<ComplexMatrix> solver = null;
    for (int steps = 0; steps < mostSteps && damping <= MOST_DAMPING; steps++) {
      solver = solver == null ? information.solver(damping, rough) : solver;
      ComplexMatrix step = direction(solver, secants, point.descent());
      double promised = Products.inner(step, point.descent()).re();
      double negligible =
          (rough ? ROUGH : TOLERANCE) * start.unknowns() * point.cost() / data.entries() + rounding;
      // Heavy damping and unlearnt phases both make a step look smaller than what is left to gain.
      smallSteps =
          promised < negligible * Math.min(1, FIRST_DAMPING / damping) ? smallSteps + 1 : 0;
      converged = smallSteps > (rough && nuisance.hasPhases() ? 3 : 0);
      if (converged) {
        break;
      }
      Point next = evaluate(point.model().moved(step));
      if (!(next.cost() < point.cost())) {
        damping *= secants.isEmpty() ? 10 : 1;
        solver = secants.isEmpty() ? null : solver;
        interval = 1;
        secants.clear();
        continue;
      }
      boolean asPromised = point.cost() - next.cost() > 0.5 * promised;
      if (secants.size() + 1 >= interval) {
        information = new Information(data, next.model());
        damping = Math.max(LEAST_DAMPING, damping * (asPromised ? 0.1 : 1));
        interval = asPromised ? Math.min(MOST_STEPS_BETWEEN_RENEWALS, 2 * interval) : interval;
        solver = null;
        secants.clear();
      } else {
        ComplexMatrix change = Products.plus(point.descent(), -1, next.descent());
        double curvature = Products.inner(step, change).re();
        secants.add(new Secant(step, change, curvature > 0 ? curvature : Double.POSITIVE_INFINITY));
      }
      point = next;
      costs.add(point.cost());
    }
    return new Fit(data, point.model(), costs, converged).knowing(information);
  }

  /** The two-loop recursion of L-BFGS, which starts from the damped information. */
  private static ComplexMatrix direction(
      UnaryOperator<ComplexMatrix> solver, List<Secant> secants, ComplexMatrix descent) {
    double[] shares = new double[secants.size()];
    ComplexMatrix step = descent;
    for (int i = shares.length - 1; i >= 0; i--) {
      Secant secant = secants.get(i);
      shares[i] = Products.inner(secant.step(), step).re() / secant.curvature();
      step = Products.plus(step, -shares[i], secant.change());
    }
    step = solver.apply(step);
    for (int i = 0; i < shares.length; i++) {
      Secant secant = secants.get(i);
      double back = Products.inner(secant.change(), step).re() / secant.curvature();
      step = Products.plus(step, shares[i] - back, secant.step());
    }
    return step;
  }

  private Point evaluate(Model model) {

    ComplexMatrix descent = new ComplexMatrix(1, model.unknowns());
    double cost = 0;
    for (int u : data.slabs()) {
      data.onStep().run();
      Jacobian jacobian = new Jacobian(model, data.batch(u));
      Nuisance.Solution solution = nuisance.solve(jacobian.batch().y(), jacobian.path());
      cost += solution.cost();
      if (!Double.isFinite(cost)) {
        break;
      }
      jacobian.addAdjoint(solution.residual(), descent);
    }
    return new Point(model, cost, descent);
  }
}
