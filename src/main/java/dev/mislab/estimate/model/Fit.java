package dev.mislab.estimate.model;

import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A model on its data, and how it was reached. What follows from the two is worked out when it is
 * first asked for, and kept. Matrices of snapshots have the layout of {@link Observations}.
 */
public final class Fit {
  private final Observations data;
  private final Model model;
  private final List<Double> errors;
  private final boolean converged;
  private final Map<Integer, Nuisance.Solution> solutions = new HashMap<>();
  private @Nullable Information information;
  private @Nullable ComplexMatrix predicted;
  private @Nullable ComplexMatrix residual;
  private @Nullable SufficientStatistics ofResidual;

  /** {@code errors} has the cost after each iteration. */
  public Fit(Observations data, Model model, List<Double> errors, boolean converged) {
    this.data = data;
    this.model = model;
    this.errors = errors;
    this.converged = converged;
  }

  /** A model that has not been fitted to this data. */
  public Fit(Observations data, Model model) {
    this(data, model, List.of(), false);
  }

  /** Another model, with this fit's data and history. */
  public Fit as(Model other) {
    return new Fit(data, other, errors, converged);
  }

  /** The same for a model that predicts the same, so that the predictions are kept. */
  public Fit rewritten(Model equivalent) {
    Fit same = as(equivalent);
    same.predicted = predicted;
    same.residual = residual;
    return same;
  }

  /** Keeps the information that the solver last used, because it is costly. */
  public Fit knowing(Information recent) {
    information = recent;
    return this;
  }

  public Observations data() {
    return data;
  }

  public Model model() {
    return model;
  }

  public List<Double> errors() {
    return errors;
  }

  public boolean converged() {
    return converged;
  }

  /** Whether sums over the slots hold all that the model needs of the data, as they do in ALS. */
  public boolean isClosedForm() {
    return model.isLinear() && !data.hasGaps();
  }

  /** What the solver minimised, as it ended. */
  public double cost() {
    return errors.get(errors.size() - 1);
  }

  /** The squared error over the snapshots that count. */
  public double error() {
    if (isClosedForm()) {
      return cost();
    }
    return Arrays.stream(data.slabs())
        .mapToDouble(u -> at(u).residual().selectColumns(data.keptSlots(u)).energy())
        .sum();
  }

  /** The complex degrees of freedom that the model leaves to the residual. */
  public double freedom() {
    return data.freedom(model);
  }

  /** The noise of an entry, if the residual is all noise. */
  public double variance() {
    return Math.max(data.noiseFloor(), error() / Math.max(1, freedom()));
  }

  public Information information() {
    if (information == null) {
      information = new Information(data, model);
    }
    return information;
  }

  /** Every slot of a slab. Its leakage comes from the snapshots that count, if any do. */
  public Nuisance.Solution at(int slab) {
    return solutions.computeIfAbsent(
        slab,
        u -> {
          Batch whole = data.batch(u, IntStream.range(0, data.slots()).toArray());
          ComplexMatrix path = model.path(u, whole.c());
          int[] kept = data.keptSlots(u);
          Nuisance nuisance = model.nuisance();
          if (kept.length == 0 || kept.length == whole.size()) {
            return nuisance.solve(whole.y(), path);
          }
          ComplexMatrix leakage =
              nuisance.solve(whole.y().selectColumns(kept), path.selectColumns(kept)).leakage();
          return nuisance.solve(whole.y(), path, leakage);
        });
  }

  /** Every snapshot as the fit gives it, without a phase of its own. */
  public ComplexMatrix predicted() {
    if (predicted == null) {
      predicted = isClosedForm() ? data.predict(model) : joined(Nuisance.Solution::expected);
    }
    return predicted;
  }

  /** What the fit misses of every snapshot, with those that were left out too. */
  public ComplexMatrix residual() {
    if (residual == null) {
      residual =
          isClosedForm()
              ? Products.plus(data.measured(), -1, predicted())
              : joined(Nuisance.Solution::residual);
    }
    return residual;
  }

  /**
   * The same with zeros for the snapshots that were left out. Its energy is accurate even for a
   * nearly exact fit, where the error from the normal equations is lost in rounding.
   */
  public ComplexMatrix keptResidual() {
    return data.cleared(residual());
  }

  /** The squared error of each snapshot of the slabs that count, with the penalty for its phase. */
  public double[] costs() {
    if (isClosedForm()) {
      return data.energies(residual());
    }
    double[] costs = new double[data.allSlabs() * data.slots()];
    for (int u : data.slabs()) {
      System.arraycopy(at(u).costs(), 0, costs, u * data.slots(), data.slots());
    }
    return costs;
  }

  /**
   * The statistics of the linear part of the model, with the patterns that the elements apply. In
   * closed form they hold Y, and otherwise the residual.
   */
  public SufficientStatistics statistics() {
    if (isClosedForm()) {
      return data.statistics(model);
    }
    if (ofResidual == null) {
      ofResidual = data.statisticsOf(keptResidual(), model);
    }
    return ofResidual;
  }

  /** The energy of the surface's path, less what the leakage could hold. */
  public double pathEnergy() {
    return Products.inner(
            model.cascadeGram().transpose(), statistics().cascadeNormal(model.response()))
        .re();
  }

  private ComplexMatrix joined(Function<Nuisance.Solution, ComplexMatrix> part) {
    return ComplexMatrix.sideBySide(
        IntStream.range(0, data.allSlabs())
            .mapToObj(
                u -> {
                  data.onStep().run();
                  return part.apply(at(u)).transpose();
                })
            .toList());
  }
}
