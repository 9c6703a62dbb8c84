package dev.mislab.estimate.joint;

import dev.mislab.base.StoppedException;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Least squares for all unknowns of a {@link SurfaceModel} at once. The normal matrix is costly and
 * soon changes little, so it is renewed ever more rarely. The steps between are corrected by
 * L-BFGS. In a rough fit that also has to learn how the snapshots' phases follow the other
 * unknowns.
 */
public final class LevenbergMarquardt {
  private static final double FIRST_DAMPING = 1e-3;
  private static final double LEAST_DAMPING = 1e-7;
  private static final double MOST_DAMPING = 1e4;
  private static final int STEPS_BETWEEN_RENEWALS_AT_THE_END = 12;
  private static final int MOST_STEPS_BETWEEN_RENEWALS = 32;

  /** A fit has converged when a step gains this part of what noise adds through the unknowns. */
  private static final double TOLERANCE = 5e-3;

  private static final double ROUGH = 0.03;

  /** A cost below this part of the data's energy is rounding. */
  private static final double ROUNDING = 1e-12;

  /**
   * A fitted model.
   *
   * @param costs after each step, beginning with that of the start
   * @param information J^H J, from near the end of the fit
   */
  public record Result(
      SurfaceModel model, List<Double> costs, boolean converged, Information information) {
    public double cost() {
      return costs.get(costs.size() - 1);
    }
  }

  /** The curvature of the cost, and the model at which it was worked out. */
  public record Information(SurfaceModel model, Curvature normal) {}

  /** {@code descent} is J^H times the residual, as a row. */
  private record Point(
      SurfaceModel model, double cost, ComplexMatrix descent, @Nullable Curvature normal) {}

  private record Secant(ComplexMatrix step, ComplexMatrix change, double curvature) {}

  private final List<Batch> batches;
  private final Nuisance nuisance;
  private final Runnable onStep;
  private final double entries;
  private final double energy;

  /** {@code onStep} hears of every pass over the data. */
  public LevenbergMarquardt(List<Batch> batches, Nuisance nuisance, Runnable onStep) {
    this.batches = batches;
    this.nuisance = nuisance;
    this.onStep = onStep;
    entries = batches.stream().mapToDouble(b -> (double) b.size() * b.y().rows()).sum();
    energy = batches.stream().mapToDouble(b -> b.y().energy()).sum();
  }

  /**
   * Finishes a fit that is near its minimum already, where the normal matrix hardly changes.
   *
   * @param known the normal matrix of nearly the same data, if there is one
   */
  public Result finish(SurfaceModel start, Optional<Information> known, int mostSteps) {
    return fit(start, known, mostSteps, false);
  }

  /** A fit that is only good enough to be compared with another. */
  public Result fitRoughly(SurfaceModel start, int mostSteps) {
    return fit(start, Optional.empty(), mostSteps, true);
  }

  private Result fit(
      SurfaceModel start, Optional<Information> known, int mostSteps, boolean rough) {
    double tolerance = rough ? ROUGH : TOLERANCE;
    Point point = evaluate(start, known.isEmpty(), rough);
    Information information =
        point.normal() == null ? known.orElseThrow() : new Information(start, point.normal());
    List<Double> costs = new ArrayList<>(List.of(point.cost()));
    List<Secant> secants = new ArrayList<>();
    double damping = rough ? FIRST_DAMPING : FIRST_DAMPING / 10;
    int interval = rough ? 1 : STEPS_BETWEEN_RENEWALS_AT_THE_END;
    int smallSteps = 0;
    UnaryOperator<ComplexMatrix> factor = null;
    for (int steps = 0; steps < mostSteps && Double.isFinite(point.cost()); steps++) {
      factor = factor == null ? information.normal().solver(damping) : factor;
      ComplexMatrix step = direction(factor, secants, point.descent());
      double promised = Products.inner(step, point.descent()).re();
      double negligible = tolerance * start.unknowns() * point.cost() / entries + ROUNDING * energy;
      // Heavy damping and unlearnt phases both make a step look smaller than what is left to gain.
      smallSteps =
          promised < negligible * Math.min(1, FIRST_DAMPING / damping) ? smallSteps + 1 : 0;
      if (smallSteps > (rough && nuisance.hasPhases() ? 3 : 0) || damping > MOST_DAMPING) {
        return new Result(point.model(), costs, true, information);
      }
      Point next = evaluate(point.model().moved(step), secants.size() + 1 >= interval, rough);
      if (!(next.cost() < point.cost())) {
        damping *= secants.isEmpty() ? 10 : 1;
        factor = secants.isEmpty() ? null : factor;
        interval = 1;
        secants.clear();
        continue;
      }
      boolean asPromised = point.cost() - next.cost() > 0.5 * promised;
      if (next.normal() != null) {
        information = new Information(next.model(), next.normal());
        damping = Math.max(LEAST_DAMPING, damping * (asPromised ? 0.1 : 1));
        interval = asPromised ? Math.min(MOST_STEPS_BETWEEN_RENEWALS, 2 * interval) : interval;
        factor = null;
        secants.clear();
      } else {
        ComplexMatrix change = Products.plus(point.descent(), -1, next.descent());
        double curvature = Products.inner(step, change).re();
        secants.add(new Secant(step, change, curvature > 0 ? curvature : Double.POSITIVE_INFINITY));
      }
      point = next;
      costs.add(point.cost());
    }
    return new Result(point.model(), costs, false, information);
  }

  /** The two-loop recursion of L-BFGS, which starts from the damped normal matrix. */
  private static ComplexMatrix direction(
      UnaryOperator<ComplexMatrix> factor, List<Secant> secants, ComplexMatrix descent) {
    double[] shares = new double[secants.size()];
    ComplexMatrix step = descent;
    for (int i = shares.length - 1; i >= 0; i--) {
      Secant secant = secants.get(i);
      shares[i] = Products.inner(secant.step(), step).re() / secant.curvature();
      step = Products.plus(step, -shares[i], secant.change());
    }
    step = factor.apply(step);
    for (int i = 0; i < shares.length; i++) {
      Secant secant = secants.get(i);
      double back = Products.inner(secant.change(), step).re() / secant.curvature();
      step = Products.plus(step, shares[i] - back, secant.step());
    }
    return step;
  }

  private Point evaluate(SurfaceModel model, boolean withNormal, boolean rough) {
    onStep.run();
    NormalMatrix normal = withNormal ? new NormalMatrix(model) : null;
    PhaseElimination phases =
        withNormal && !rough && nuisance.hasPhases() ? new PhaseElimination(model, nuisance) : null;
    ComplexMatrix descent = new ComplexMatrix(1, model.unknowns());
    double cost = 0;
    for (Batch batch : batches) {
      StoppedException.throwIfInterrupted();
      Waves waves = model.waves(batch.slab(), batch.c());
      Nuisance.Solution solution = nuisance.solve(batch.y(), waves.path());
      cost += solution.cost();
      if (!Double.isFinite(cost)) {
        break;
      }
      Jacobian jacobian = Jacobian.of(model, waves);
      jacobian.addGradient(solution.residual(), descent);
      if (normal != null) {
        Jacobian projected = jacobian.projected(nuisance);
        normal.add(projected);
        if (phases != null) {
          phases.add(projected, waves.path(), solution.leakage());
        }
      }
    }
    if (normal == null) {
      return new Point(model, cost, descent, null);
    }
    ComplexMatrix whole = normal.matrix();
    return new Point(
        model,
        cost,
        descent,
        phases == null ? new Curvature(whole, null) : phases.takenFrom(whole));
  }
}
