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
 * Least squares for all unknowns of a model at once. The information is costly, so it is renewed
 * only after a step that was long, or that gained less than it promised.
 */
public final class LevenbergMarquardt {
  static final int MOST_ROUGH_STEPS = 60;
  private static final int MOST_STEPS = 100;
  private static final double USUAL_DAMPING = 1e-3;
  private static final double HARMLESS_DAMPING = 1e-2;
  private static final double LEAST_DAMPING = 1e-7;

  /** A fit that needs this much damping has stuck, and gives up. */
  private static final double MOST_DAMPING = 1e3;

  /** A step that removes this part of the cost is long. */
  private static final double LONG_STEP = 0.02;

  /** A fit has converged when a step gains this part of what noise adds through the unknowns. */
  private static final double TOLERANCE = 5e-3;

  private static final double ROUGH = 0.03;

  /** A gain below this part of the data's energy is rounding, or lost in the last bounces. */
  private static final double ROUNDING = 1e-12;

  private static final double ROUNDING_WHEN_COUPLED = 1e-9;

  /** A model with its cost, and J^H times its residual as a row. */
  private record Point(Model model, double cost, ComplexMatrix descent) {}

  private final Observations data;
  private final Nuisance nuisance;
  private final double tolerance;

  private LevenbergMarquardt(Observations data, Nuisance nuisance, double tolerance) {
    this.data = data;
    this.nuisance = nuisance;
    this.tolerance = tolerance;
  }

  /** A fit that is only good enough to be compared with another. */
  public static Fit roughly(Observations data, Model start, int mostSteps) {
    return new LevenbergMarquardt(data, start.nuisance(), ROUGH)
        .fit(start, Optional.empty(), USUAL_DAMPING, mostSteps);
  }

  /** The same from a start that is far from any minimum, where only short steps succeed. */
  public static Fit search(Observations data, Model start, int mostSteps) {
    return new LevenbergMarquardt(data, start.nuisance(), ROUGH)
        .fit(start, Optional.empty(), 1, mostSteps);
  }

  /**
   * Finishes a fit that is near its minimum already.
   *
   * @param known the information of nearly the same fit, if there is one
   */
  static Fit finish(Observations data, Model start, Optional<Information> known) {
    Nuisance nuisance = start.nuisance();
    Fit fit =
        new LevenbergMarquardt(data, nuisance, TOLERANCE)
            .fit(start, known, USUAL_DAMPING, MOST_STEPS);
    if (!nuisance.isFreeRunning()) {
      return fit;
    }
    // Fitting an arbitrary phase turns noise into signal, most of all in a faded snapshot.
    // Averaging over the phases does not.
    double entries = data.entries() / data.pairs() * nuisance.entries(data.pairs());
    double noise = fit.error() / Math.max(entries - start.unknowns(), entries / 2);
    Fit likeliest =
        new LevenbergMarquardt(data, nuisance.averagingPhases(noise), TOLERANCE)
            .fit(fit.model(), Optional.of(fit.information()), USUAL_DAMPING, MOST_STEPS);
    return fit.as(likeliest.model()).knowing(fit.information());
  }

  private Fit fit(Model start, Optional<Information> known, double firstDamping, int mostSteps) {
    Point point = evaluate(start, Double.POSITIVE_INFINITY);
    List<Double> costs = new ArrayList<>(List.of(point.cost()));
    if (!Double.isFinite(point.cost())) {
      return new Fit(data, start, costs, false);
    }
    Information information = known.orElseGet(() -> new Information(data, start));
    double rounding = (start.isCoupled() ? ROUNDING_WHEN_COUPLED : ROUNDING) * data.energy();
    double damping = firstDamping;
    boolean fresh = known.isEmpty();
    UnaryOperator<ComplexMatrix> solver = information.solver(damping);
    for (int steps = 0; steps < mostSteps && damping <= MOST_DAMPING; steps++) {
      ComplexMatrix step = solver.apply(point.descent());
      double promised = Products.inner(step, point.descent()).re();
      double negligible = tolerance * start.unknowns() * point.cost() / data.entries() + rounding;
      // Heavy damping makes a step look smaller than what is left to gain.
      if (promised < negligible * Math.min(1, HARMLESS_DAMPING / damping)) {
        return new Fit(data, point.model(), costs, true).knowing(information);
      }
      Point next = evaluate(point.model().moved(step), point.cost());
      double gain = point.cost() - next.cost();
      boolean poor = !(gain > 0.25 * promised);
      double change = !poor ? (gain > 0.75 * promised ? 0.2 : 1) : fresh ? 4 : 1;
      boolean renew = gain > LONG_STEP * point.cost() || (poor && (gain > 0 || !fresh));
      if (gain > 0) {
        point = next;
        costs.add(point.cost());
      }
      fresh = renew || (fresh && !(gain > 0));
      information = renew ? new Information(data, point.model()) : information;
      if (renew || poor || damping > HARMLESS_DAMPING) {
        damping = Math.max(LEAST_DAMPING, damping * change);
        solver = information.solver(damping);
      }
    }
    return new Fit(data, point.model(), costs, false).knowing(information);
  }

  /** Gives up once the cost has reached a limit, since such a step is not taken. */
  private Point evaluate(Model model, double limit) {

    ComplexMatrix descent = new ComplexMatrix(1, model.unknowns());
    double cost = 0;
    for (int u : data.slabs()) {
      data.onStep().run();
      Jacobian jacobian = new Jacobian(model, data.batch(u));
      Nuisance.Solution solution = nuisance.solve(jacobian.batch().y(), jacobian.path());
      cost += solution.cost();
      if (!(cost < limit)) {
        break;
      }
      jacobian.addAdjoint(solution.residual(), descent);
    }
    return new Point(model, cost, descent);
  }
}
