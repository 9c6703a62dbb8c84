package dev.mislab.estimate.solver;

import dev.mislab.base.StoppedException;
import dev.mislab.estimate.model.CascadeFactors;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.LayerStep;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SufficientStatistics;
import dev.mislab.math.Cholesky;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Alternating least squares on Gram matrices. With free D, a sweep is one of Algorithm 1. */
public final class Als {
  private static final double ROUGH = 0.03;

  private static final int MAX_ITERATIONS = 1000;

  /** The relative change of the squared error at which a fit has converged. */
  private static final double TOLERANCE = 1e-6;

  /** Rounding in the squared error, as a part of the energy of Y. */
  private static final double ROUNDING = 1e-14;

  /** Below this part of the energy the error says little, so a few more sweeps are made. */
  private static final double NEARLY_EXACT = 1e-9;

  private static final int SWEEPS_WHEN_EXACT = 8;

  /** The model after a sweep, with what the next sweep needs of it. */
  record Iterate(
      Model model,
      ComplexMatrix ht,
      ComplexMatrix response,
      ComplexMatrix cascadeNormal,
      double error) {}

  private final Observations observations;
  private final SufficientStatistics data;

  Als(Observations observations, Model model) {
    this.observations = observations;
    data = observations.statistics(model);
  }

  /** Iterates from a start until the error stops changing. */
  public static Fit refine(Observations observations, Model start) {
    return new Als(observations, start).run(start, TOLERANCE);
  }

  /** A fit that serves only as a start or as a quick test. */
  public static Fit roughly(Observations observations, Model start) {
    return new Als(observations, start).run(start, ROUGH);
  }

  /** Finishes a rough fit, and keeps its history. */
  public static Fit resume(Fit rough) {
    Fit fit = refine(rough.data(), rough.model());
    List<Double> errors = Stream.concat(rough.errors().stream(), fit.errors().stream()).toList();
    return new Fit(fit.data(), fit.model(), errors, fit.converged());
  }

  /** One sweep, for a caller that changes the data between sweeps. */
  public static Fit once(Observations observations, Model start) {
    Als als = new Als(observations, start);
    Iterate next = als.sweep(als.begin(start));
    return new Fit(observations, next.model(), List.of(next.error()), false);
  }

  Iterate begin(Model start) {
    ComplexMatrix response = start.response();
    return new Iterate(start, start.ht(), response, data.cascadeNormal(response), data.energy());
  }

  /** Updates G, then H, then each gain. */
  Iterate sweep(Iterate from) {
    observations.onStep().run();
    ComplexMatrix target = data.cascadeTarget(from.response());
    ComplexMatrix g =
        Cholesky.of(Products.elementwise(from.cascadeNormal(), Products.gram(from.ht())))
            .solveRows(CascadeFactors.towardsG(target, from.ht()));
    ComplexMatrix gGram = Products.gram(g);
    ComplexMatrix ht =
        Cholesky.of(Products.elementwise(from.cascadeNormal(), gGram))
            .solveRows(CascadeFactors.towardsH(target, g));
    ComplexMatrix cascadeGram = Products.elementwise(gGram, Products.gram(ht));
    LayerStep step = LayerStep.of(data, Products.khatriRao(ht, g), cascadeGram);
    Model model = step.update(from.model().withChannels(g, ht));
    ComplexMatrix response = model.response();
    ComplexMatrix normal = data.cascadeNormal(response);
    double error = data.energy() + Products.inner(cascadeGram.transpose(), normal).re();
    for (int u : data.slabs()) {
      error -= 2 * Products.inner(response, step.target(), u).re();
    }
    return new Iterate(model, ht, response, normal, Math.max(0, error));
  }

  private Fit run(Model start, double tolerance) {
    Iterate current = sweep(begin(start));
    Iterate previous = current;
    List<Double> errors = new ArrayList<>(List.of(current.error()));
    int momentumSteps = 0;
    int smallSteps = 0;
    double lastFall = Double.POSITIVE_INFINITY;
    while (errors.size() < MAX_ITERATIONS
        && smallSteps < smallStepsNeeded(current, momentumSteps)) {
      StoppedException.throwIfInterrupted();
      Iterate next =
          sweep(
              momentumSteps > 0
                  ? ahead(previous, current, momentumSteps / (momentumSteps + 3.0))
                  : current);
      if (momentumSteps > 0 && next.error() > current.error()) {
        next = sweep(current);
        momentumSteps = 0;
      }
      double fall = current.error() - next.error();
      // Momentum only pays once plain sweeps have become slow.
      momentumSteps = momentumSteps > 0 || fall > 0.4 * lastFall ? momentumSteps + 1 : 0;
      smallSteps = fall <= tolerance * next.error() + ROUNDING * data.energy() ? smallSteps + 1 : 0;
      lastFall = fall;
      previous = current;
      current = next;
      errors.add(current.error());
    }
    boolean converged = smallSteps >= smallStepsNeeded(current, momentumSteps);
    return new Fit(observations, current.model(), errors, converged);
  }

  private int smallStepsNeeded(Iterate iterate, int momentumSteps) {
    if (iterate.error() < NEARLY_EXACT * data.energy()) {
      return SWEEPS_WHEN_EXACT;
    }
    return momentumSteps > 0 ? 3 : 1;
  }

  /** Carries the last step further. G needs none, because a sweep begins by replacing it. */
  private Iterate ahead(Iterate previous, Iterate current, double momentum) {
    ComplexMatrix ht =
        Products.plus(current.ht(), momentum, Products.plus(current.ht(), -1, previous.ht()));
    ComplexMatrix response =
        Products.plus(
            current.response(),
            momentum,
            Products.plus(current.response(), -1, previous.response()));
    return new Iterate(
        current.model(), ht, response, data.cascadeNormal(response), current.error());
  }
}
