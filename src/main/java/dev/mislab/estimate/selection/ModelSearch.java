package dev.mislab.estimate.selection;

import dev.mislab.estimate.als.Als;
import dev.mislab.estimate.als.Starts;
import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.LayerKind;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.terms.FreeLayer;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.estimate.terms.WindowLayer;
import java.util.List;
import java.util.Optional;

/** Finds the simplest model that the data supports, and restarts a fit that has stuck. */
final class ModelSearch {
  private static final int RESTARTS = 6;

  /** Two fits whose errors differ by less than this part have found the same minimum. */
  private static final double SAME_MINIMUM = 1e-4;

  /** If a term lowers the error by this factor, the fit without it was too poor to start from. */
  private static final double POOR_START_RATIO = 0.7;

  /** A term whose score test has this ratio is taken without comparing fits. */
  private static final double STRONG_F_RATIO = 3;

  private final Observations data;
  private final FitOptions options;
  private final List<Term> candidates;
  private final Starts starts;

  ModelSearch(Observations data, FitOptions options) {
    this.data = data;
    this.options = options;
    candidates = options.roomTerms() ? Terms.ALL : List.of();
    starts = new Starts(data, options.seed());
  }

  /** {@code first} is the kind of D to begin with. The method says whether D may become free. */
  Fit best(LayerKind first) {
    if (options.method() == Method.TALS && candidates.isEmpty()) {
      return unstuck(cold(Model.plain(new FreeLayer(data.window())), 0));
    }
    Fit fit = selected(firstFit(Model.plain(first)));
    if (options.method() == Method.TALS) {
      return freed(fit);
    }
    return options.method() == Method.AUTO ? withBestLayer(fit) : fit;
  }

  /** Tries a footprint and then a free D, for as long as the data contradicts the layer. */
  private Fit withBestLayer(Fit ideal) {
    Fit fit = ideal;
    Optional<WindowLayer> footprint = WindowLayer.withFootprint(data);
    if (footprint.isPresent() && LackOfFit.of(data, fit).inLayer()) {
      Fit wide = selected(Als.refine(data, fit.as(fit.model().withLayer(footprint.get()))));
      fit = RobustFit.predictsBetter(data, wide, fit) ? wide : fit;
    }
    if (!needsFreeLayer(data, fit)) {
      return fit;
    }
    Fit free = freed(fit);
    return Identifiability.undetermined(data, free).size()
            <= Identifiability.undetermined(data, fit).size()
        ? free
        : fit;
  }

  /**
   * Whether a free D would explain more than noise, and would also predict better. Model error that
   * all antennas share passes the first test but not the second.
   */
  static boolean needsFreeLayer(Observations data, Fit fit) {
    Model free = fit.model().withLayer(new FreeLayer(data.window()));
    return LackOfFit.of(data, fit).inLayer() && RobustFit.predictsBetter(data, fit.as(free), fit);
  }

  /** A fit that lacks a strong term converges slowly, so such a term is looked for early. */
  private Fit firstFit(Model plain) {
    Fit rough = Als.refine(data, starts.start(plain, 0), Als.ROUGH);
    Model full = new Model(plain.layer(), candidates);
    boolean strong =
        data.freedom(full) >= 1
            && candidates.stream()
                .anyMatch(term -> term.scoreTest(data, rough).exceeds(STRONG_F_RATIO));
    return strong ? cold(full, 0) : Als.resume(data, rough);
  }

  private Fit freed(Fit fit) {
    return selected(Als.refine(data, fit.as(fit.model().withLayer(new FreeLayer(data.window())))));
  }

  /**
   * Stepwise selection: adds terms, restarts if need be, and drops terms that are not significant.
   */
  private Fit selected(Fit first) {
    Fit fit = unstuck(enriched(first, candidates));
    for (int i = candidates.size() - 1; i >= 0; i--) {
      fit = withoutUnlessShown(fit, candidates.get(i));
    }
    return fit;
  }

  private Fit cold(Model model, int attempt) {
    return Als.refine(data, starts.start(model, attempt));
  }

  /** One term can hide another, so each term that is taken gives those before it another try. */
  private Fit enriched(Fit first, List<Term> terms) {
    Fit fit = first;
    for (int i = 0; i < terms.size(); i++) {
      Optional<Fit> rich = withIfShown(fit, terms.get(i));
      fit = rich.isPresent() ? enriched(rich.get(), terms.subList(0, i)) : fit;
    }
    return fit;
  }

  private Optional<Fit> withIfShown(Fit fit, Term term) {
    Model richer = fit.model().with(term, true);
    if (fit.model().has(term) || !term.isSeparateFrom(richer.layer()) || data.freedom(richer) < 1) {
      return Optional.empty();
    }
    Fit rich = Als.refine(data, fit.as(richer));
    if (term.hidesInCascade(data) || rich.error() < POOR_START_RATIO * fit.error()) {
      rich = better(rich, cold(richer, 0));
    }
    return isShown(term, fit, rich) ? Optional.of(rich) : Optional.empty();
  }

  /** Drops a term that was only making up for something else. */
  private Fit withoutUnlessShown(Fit fit, Term term) {
    if (!fit.model().has(term) || !term.isSeparateFrom(fit.model().layer())) {
      return fit;
    }
    Fit rough = Als.refine(data, fit.as(fit.model().with(term, false)), Als.ROUGH);
    if (POOR_START_RATIO * rough.error() > fit.error() && isShown(term, rough, fit)) {
      return fit;
    }
    Fit simple = Als.resume(data, rough);
    return isShown(term, simple, fit) ? fit : simple;
  }

  private boolean isShown(Term term, Fit without, Fit with) {
    return FTest.between(data, without, with).exceeds(1) || term.isShownInPart(data, without, with);
  }

  /** Restarts while the residual has structure, until a second start confirms the best minimum. */
  Fit unstuck(Fit first) {
    Fit best = first;
    for (int attempt = 1; attempt <= RESTARTS && isSuspect(best); attempt++) {
      Fit other = enriched(cold(best.model(), attempt), candidates);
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
