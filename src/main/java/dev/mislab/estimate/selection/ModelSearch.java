package dev.mislab.estimate.selection;

import dev.mislab.estimate.als.Als;
import dev.mislab.estimate.als.Starts;
import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Residual;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.Optional;

/** Finds the simplest model that the data supports, and restarts a fit that has stuck. */
public final class ModelSearch {
  private static final int RESTARTS = 6;

  /** Two fits whose errors differ by less than this part have found the same minimum. */
  private static final double SAME_MINIMUM = 1e-4;

  /** A term that lowers the error by this factor has shown the fit before it to be a poor start. */
  private static final double POOR_START = 0.7;

  /** Leakage that stands this far above the noise needs no comparison of fits to be believed. */
  private static final double STRONG_LEAKAGE = 3;

  /** Slots are few when there are this many elements for each. */
  private static final int FEW_SLOTS = 4;

  private final Observations data;
  private final FitOptions options;
  private final Starts starts;

  public ModelSearch(Observations data, FitOptions options, Optional<ComplexMatrix> given) {
    this.data = data;
    this.options = options;
    starts = new Starts(data, given, options.seed());
  }

  Fit best() {
    if (options.method() == Method.TALS && !options.roomTerms()) {
      return unstuck(cold(Model.plain(Method.TALS), 0));
    }
    Method response = options.method() == Method.BALS ? Method.BALS : Method.STRUCTURED;
    Fit fit = simplified(unstuck(enriched(first(Model.plain(response)))));
    if (options.method() == Method.TALS) {
      return freed(fit);
    }
    if (options.method() == Method.AUTO && LackOfFit.of(data, fit).inLayer()) {
      Fit free = freed(fit);
      return Identifiability.undetermined(data, free).size()
              <= Identifiability.undetermined(data, fit).size()
          ? free
          : fit;
    }
    return fit;
  }

  /** A fit that lacks a strong leakage crawls, so that case is spotted before converging. */
  private Fit first(Model plain) {
    Fit rough = Als.refine(data, starts.start(plain, 0), Als.ROUGH);
    Model lively = plain.withDrift(true).withLeakage(true);
    boolean leaks =
        options.roomTerms()
            && data.freedom(lively) >= 1
            && Residual.leakage(data, rough).exceeds(STRONG_LEAKAGE);
    return leaks ? cold(lively, 0) : Als.resume(data, rough);
  }

  private Fit freed(Fit ideal) {
    Fit free = Als.refine(data, ideal.as(ideal.model().withResponse(Method.TALS)));
    return simplified(unstuck(enriched(free)));
  }

  private Fit cold(Model model, int attempt) {
    return Als.refine(data, starts.start(model, attempt));
  }

  /** Adds drift and leakage where they pay. Either can hide the other, so drift is tried twice. */
  private Fit enriched(Fit fit) {
    Fit drifting = withDriftIfShown(fit);
    if (drifting.model().leakage()) {
      return drifting;
    }
    Fit leaking = richerIfShown(drifting, drifting.model().withLeakage(true));
    return leaking.model().leakage() ? withDriftIfShown(leaking) : leaking;
  }

  /** A free D holds any drift already; {@link Anchoring} takes it out. */
  private Fit withDriftIfShown(Fit fit) {
    Model model = fit.model();
    return model.drift() || model.isFree() ? fit : richerIfShown(fit, model.withDrift(true));
  }

  private Fit richerIfShown(Fit fit, Model richer) {
    if (!options.roomTerms() || data.freedom(richer) < 1) {
      return fit;
    }
    Fit rich = Als.refine(data, fit.as(richer));
    // With few slots the cascade can soak up a leakage, in a minimum that a warm start stays in.
    boolean mayHide =
        richer.leakage() && !fit.model().leakage() && FEW_SLOTS * data.slots() <= data.elements();
    if (mayHide || rich.error() < POOR_START * fit.error()) {
      rich = better(rich, cold(richer, 0));
    }
    return isShown(fit, rich) ? rich : fit;
  }

  /** Drops a term that was only making up for something else. */
  private Fit simplified(Fit fit) {
    Fit simple = fit;
    if (simple.model().leakage()) {
      simple = simplerUnlessShown(simple, simple.model().withLeakage(false));
    }
    if (simple.model().drift() && !simple.model().isFree()) {
      simple = simplerUnlessShown(simple, simple.model().withDrift(false));
    }
    return simple;
  }

  private Fit simplerUnlessShown(Fit fit, Model simpler) {
    Fit rough = Als.refine(data, fit.as(simpler), Als.ROUGH);
    if (POOR_START * rough.error() > fit.error() && isShown(rough, fit)) {
      return fit;
    }
    Fit simple = Als.resume(data, rough);
    return isShown(simple, fit) ? fit : simple;
  }

  private boolean isShown(Fit simple, Fit rich) {
    boolean addsLeakage = rich.model().leakage() && !simple.model().leakage();
    return FTest.between(data, simple, rich).exceeds(1)
        || (addsLeakage && showsSteadyLeakage(simple, rich));
  }

  /**
   * A leakage that only follows the drift has few unknowns, so it shows long before a free one. Its
   * worth is the fall in the simple model's error once it is taken out of the data.
   */
  private boolean showsSteadyLeakage(Fit simple, Fit rich) {
    ComplexMatrix steady = Residual.steadyLeakage(data, rich);
    double atMost = steady.energy() * data.slots();
    if (!FTest.against(data, simple, atMost, data.pairs()).exceeds(1)) {
      return false;
    }
    Observations without = data.withValues(Products.plusRow(data.snapshots(), -1, steady));
    double gain = simple.error() - Als.refine(without, rich.as(simple.model())).error();
    return FTest.against(data, simple, gain, data.pairs()).exceeds(1);
  }

  /** Restarts while the residual has structure, until a second start confirms the best minimum. */
  public Fit unstuck(Fit first) {
    Fit best = first;
    for (int attempt = 1; attempt <= RESTARTS && isSuspect(best); attempt++) {
      Fit other = enriched(cold(best.model(), attempt));
      double margin = SAME_MINIMUM * best.error() + data.noiseFloor();
      boolean confirmed = Math.abs(other.error() - best.error()) <= margin;
      best = better(best, other);
      if (confirmed) {
        break;
      }
    }
    return best;
  }

  private boolean isSuspect(Fit fit) {
    return !fit.converged() || LackOfFit.of(data, fit).any();
  }

  private static Fit better(Fit fit, Fit other) {
    return other.error() < (1 - SAME_MINIMUM) * fit.error() ? other : fit;
  }
}
