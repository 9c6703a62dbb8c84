package dev.mislab.estimate.selection;

import dev.mislab.estimate.model.FTest;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.SelectionLimits;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.solver.Als;
import dev.mislab.estimate.solver.LevenbergMarquardt;
import dev.mislab.estimate.solver.Sample;
import dev.mislab.estimate.solver.Solver;
import dev.mislab.estimate.solver.Starts;
import dev.mislab.estimate.terms.Drift;
import dev.mislab.estimate.terms.Footprint;
import dev.mislab.estimate.terms.FreeLayer;
import dev.mislab.estimate.terms.IdealLayer;
import dev.mislab.estimate.terms.LackOfFit;
import dev.mislab.estimate.terms.MovingPorts;
import dev.mislab.estimate.terms.ResidualScreen;
import dev.mislab.estimate.terms.Terms;
import dev.mislab.math.Decibels;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Finds the simplest model that the data supports, by adding and dropping one term at a time. It
 * goes twice. The linear terms are fitted by ALS on all the data, and chosen by F tests. Then all
 * terms are fitted on a sample, and chosen by how well they predict patterns that were left out.
 */
public final class Selection {
  private static final int SEARCHES_FOR_OUTLIERS = 6;

  /** A model that loses a needless term is at its new minimum after this many steps. */
  private static final int STEPS_AFTER_REMOVING = 4;

  private final FitOptions options;
  private final Observations data;
  private final List<Term> candidates;

  /** What the data has had left out, in the second round. */
  private final Optional<HeldOut> heldOut;

  Selection(FitOptions options, Observations data, Optional<HeldOut> heldOut) {
    this.options = options;
    this.data = data;
    this.heldOut = heldOut;
    // The first round tries the footprint last, with the kinds of D. In the second, the linear
    // terms go last, because the others can pass for them in the first. Only MS2's ports follow
    // them, since they must do better than a footprint.
    candidates =
        Terms.ALL.stream()
            .filter(options::allows)
            .filter(
                term -> heldOut.isPresent() || (term.isLinear() && !(term instanceof Footprint)))
            .sorted(
                Comparator.comparing((Term term) -> term instanceof MovingPorts)
                    .thenComparing(Term::isLinear))
            .toList();
  }

  /**
   * The best linear fit. It leaves out what does not belong and chooses again, until nothing
   * changes.
   *
   * @param first the kind of D to begin with; the method says whether D may become free
   */
  public static Fit linear(Observations raw, Layer first, FitOptions options) {
    BitSet omitted = Outliers.gross(raw);
    Observations data = raw.zeroing(omitted);
    for (int search = 1; ; search++) {
      Fit fit = new Selection(options, data, Optional.empty()).bestLinear(Model.blank(data, first));
      fit = omitted.isEmpty() ? fit : Solver.without(fit, omitted);
      BitSet found = Outliers.find(fit);
      // The first search saw zeros in place of gross outliers, and may have chosen badly.
      boolean stable = found.equals(omitted) && (search > 1 || found.isEmpty());
      if (stable || search == SEARCHES_FOR_OUTLIERS) {
        return fit;
      }
      omitted = found;
      data = Solver.without(fit, omitted).data();
    }
  }

  /** Goes on from a first fit, if terms that are not linear improve it. */
  public static Fit physical(Fit first, FitOptions options) {
    boolean choosesLayer = options.method() == Method.AUTO && options.terms().isEmpty();
    if (choosesLayer && options.roomTerms() && first.model().layer().isFree()) {
      // Coupling that all antennas share can pass for a free D.
      Observations raw = first.data().zeroing(new BitSet());
      FitOptions structured = FitOptions.of(Method.STRUCTURED).withSeed(options.seed());
      Fit ideal = withAllTerms(linear(raw, new IdealLayer(raw.window()), structured), options);
      if (!ideal.model().isLinear()
          && ideal.data().slabs().length >= first.data().slabs().length
          && ideal.variance() < SelectionLimits.AS_GOOD_AS_FREE * first.variance()) {
        return freedIfBetter(ideal, options);
      }
    }
    Fit fit = withAllTerms(first, options);
    if (options.method() == Method.TALS && !fit.model().layer().isFree()) {
      return Solver.refine(fit.data(), FreeLayer.freed(fit.model()));
    }
    if (choosesLayer && fit.model().layer().isFree() && fit.model().isCoupled()) {
      return portsIfBetter(fit, options);
    }
    return choosesLayer && !fit.model().isLinear() ? freedIfBetter(fit, options) : fit;
  }

  /**
   * An MS2 that couples strongly hides MS1's coupling until D is free, and ports need that first.
   */
  private static Fit portsIfBetter(Fit free, FitOptions options) {
    Observations raw = free.data().zeroing(new BitSet());
    FitOptions structured = FitOptions.of(Method.STRUCTURED).withSeed(options.seed());
    Fit ideal = linear(raw, new IdealLayer(raw.window()), structured);
    List<String> keys =
        Terms.keys(
            term ->
                free.model().has(term) || ideal.model().has(term) || term instanceof MovingPorts);
    Fit ported = withAllTerms(ideal, options.withTerms(keys));
    boolean better =
        ported.converged()
            && ported.data().slabs().length >= free.data().slabs().length
            && ported.variance() < SelectionLimits.POOR_START_RATIO * free.variance();
    return better ? ported : free;
  }

  /**
   * Whether a free D would explain more than noise, and would also predict better. Model error that
   * all antennas share passes the first test but not the second.
   */
  public static boolean needsFreeLayer(Fit fit, LackOfFit lack, long seed) {
    boolean mayBeModelError =
        !fit.model().isLinear()
            && Decibels.of(lack.response().excess() / fit.pathEnergy())
                < SelectionLimits.LAYER_ERROR_DB
            && !lack.response().exceeds(SelectionLimits.F_RATIO_PER_PAIR * fit.data().pairs());
    return lack.inLayer()
        && !mayBeModelError
        && HeldOut.toChoose(fit.data(), fit.model().isLinear(), seed)
            .prefers(FreeLayer::freed, fit);
  }

  private static Fit freedIfBetter(Fit fit, FitOptions options) {
    if (!needsFreeLayer(fit, LackOfFit.of(fit), options.seed())) {
      return fit;
    }
    Fit free = Solver.refine(fit.data(), FreeLayer.freed(fit.model()));
    free =
        free.isClosedForm()
            ? new Selection(options, fit.data(), Optional.empty()).selected(free)
            : withOwnOutliers(free);
    return Identifiability.undetermined(free).size() <= Identifiability.undetermined(fit).size()
        ? free
        : fit;
  }

  /** The second round, and the fit of all the data if that takes any term. */
  private static Fit withAllTerms(Fit first, FitOptions options) {
    List<Term> further =
        Terms.ALL.stream().filter(term -> !term.isLinear() && options.allows(term)).toList();
    if (further.isEmpty()) {
      return first;
    }
    Model model = first.model().balanced();
    // A free D has too many unknowns for a few antennas.
    int antennas =
        model.layer().isFree() ? Integer.MAX_VALUE : SelectionLimits.ANTENNAS_TO_CHOOSE_BY;
    Sample sample = new Sample(first.as(model), antennas, SelectionLimits.ENOUGH_ENTRIES);
    Fit whole = new Fit(sample.data(), sample.of(model));
    if (model.isLinear()
        && options.terms().isEmpty()
        && further.stream().noneMatch(term -> term.isSuspected(whole))) {
      return first;
    }
    HeldOut held = HeldOut.toChoose(sample.data(), false, options.seed());
    Observations training = sample.data().without(held.and(sample.data()));
    Optional<Model> neighbour =
        options
            .neighbour()
            .map(other -> other.at(0))
            .filter(
                other ->
                    other.elements() == model.elements()
                        && other.g().rows() == model.g().rows()
                        && other.ht().rows() == model.ht().rows())
            .map(sample::of);
    Selection selection = new Selection(options, training, Optional.of(held));
    Fit grown = selection.grown(Solver.compare(training, whole.model()), neighbour);
    Fit chosen =
        selection.pruned(
            neighbour.filter(Model::isCoupled).isPresent()
                ? grown
                : selection.widened(grown, held));
    return chosen.model().isLinear()
        ? first
        : withOwnOutliers(
            Solver.refine(
                first.data().without(first.data().omitted()), sample.extended(chosen.model())));
  }

  /** Phase noise and model error pass for outliers in a linear fit, so they are judged again. */
  private static Fit withOwnOutliers(Fit fit) {
    BitSet found = Outliers.find(fit);
    return found.equals(fit.data().omitted()) ? fit : Solver.without(fit, found);
  }

  /** Tries a footprint and then a free D, for as long as the data contradicts the layer. */
  private Fit bestLinear(Model plain) {
    if (options.method() == Method.TALS && candidates.isEmpty()) {
      return unstuck(cold(FreeLayer.freed(plain), 0));
    }
    Fit ideal = selected(firstFit(plain));
    if (options.method() == Method.TALS) {
      return selected(Als.refine(data, FreeLayer.freed(ideal.model())));
    }
    Fit fit = ideal;
    Optional<Model> wide =
        options.allows(Footprint.ABSENT)
            ? start(Footprint.ABSENT, ideal, Optional.empty())
            : Optional.empty();
    if (wide.isPresent()) {
      Fit rich = selected(Als.refine(data, wide.get()));
      fit =
          isFixed()
                  || HeldOut.toChoose(data, true, options.seed())
                      .prefers(simple -> rich.model(), ideal)
              ? rich
              : ideal;
    }
    return options.method() == Method.AUTO && !isFixed() ? freedIfBetter(fit, options) : fit;
  }

  /** A fit that lacks a strong term converges slowly, so such a term is looked for early. */
  private Fit firstFit(Model plain) {
    Model full = plain;
    for (Term term : candidates) {
      full = term.addedTo(new Fit(data, full), Optional.empty());
    }
    boolean affordable = data.freedom(full) >= 1;
    if (affordable && isFixed()) {
      return cold(full, 0);
    }
    Fit rough = Als.roughly(data, new Starts(data, options.seed()).start(plain, 0));
    boolean strong =
        affordable
            && candidates.stream()
                .anyMatch(term -> term.scoreTest(rough).exceeds(SelectionLimits.STRONG_F_RATIO));
    return strong ? cold(full, 0) : Als.resume(rough);
  }

  private Fit selected(Fit first) {
    return pruned(unstuck(grown(first, Optional.empty())));
  }

  /** One term can hide another, so each that is taken sends the search back to the first. */
  private Fit grown(Fit fit, Optional<Model> neighbour) {
    for (Term term : candidates) {
      // A network that starts from a neighbour's, with nothing to choose, is fitted once at the
      // end.
      boolean waits = isFixed() && neighbour.filter(Model::isCoupled).isPresent();
      Optional<Fit> rich =
          start(term, fit, neighbour)
              .map(
                  start ->
                      waits && start.isCoupled() ? new Fit(data, start) : richer(term, fit, start));
      if (rich.isPresent() && isShown(term, fit, rich.get(), true)) {
        return grown(rich.get(), neighbour);
      }
    }
    return fit;
  }

  /** Lets the terms reach further, for as long as that predicts better. */
  private Fit widened(Fit fit, HeldOut held) {
    double noise = data.measurement().noiseVariance().orElse(0);
    if (fit.variance() < SelectionLimits.NEAR_THE_NOISE * noise) {
      return fit;
    }
    Model wide = fit.model();
    for (Term term : fit.model().terms()) {
      Term wider = term.widened();
      wide =
          wider.size() > term.size() && ResidualScreen.showsMore(fit, wider)
              ? wide.with(wider)
              : wide;
    }
    if (wide.unknowns() == fit.model().unknowns() || data.freedom(wide) < 1) {
      return fit;
    }
    Fit rich = Solver.compare(data, wide);
    return held.improvement(fit, rich) > SelectionLimits.TO_KEEP ? widened(rich, held) : fit;
  }

  /** A start with one more term, if that is worth a trial. */
  private Optional<Model> start(Term term, Fit fit, Optional<Model> neighbour) {
    boolean settled = heldOut.isPresent() && term.isLinear() && fit.model().isLinear();
    if (settled || fit.model().holds(term) || !(isFixed() || term.isSuspected(fit))) {
      return Optional.empty();
    }
    return Optional.of(term.addedTo(fit, neighbour))
        .filter(model -> model.has(term) && data.freedom(model) >= 1);
  }

  private Fit richer(Term term, Fit fit, Model start) {
    Fit rich = Solver.compare(data, start);
    boolean afresh =
        rich.isClosedForm()
            && (term.hidesInCascade(data)
                || rich.error() < SelectionLimits.POOR_START_RATIO * fit.error());
    return afresh ? better(rich, cold(start, 0)) : rich;
  }

  /** Drops the terms that were only making up for something else. */
  private Fit pruned(Fit first) {
    Fit fit = first;
    for (int i = candidates.size() - 1; i >= 0 && !isFixed(); i--) {
      Term term = candidates.get(i);
      Model without = fit.model().without(term);
      // The second round has just shown its last nonlinear term against a model without any.
      boolean needed = fit.model().terms().stream().anyMatch(other -> other.needs(term));
      if (fit.model().has(term) && !needed && (heldOut.isEmpty() || !without.isLinear())) {
        Fit rough =
            heldOut.isEmpty()
                ? Als.roughly(data, without)
                : LevenbergMarquardt.roughly(data, without, STEPS_AFTER_REMOVING);
        boolean hopeless =
            SelectionLimits.POOR_START_RATIO * rough.error() > fit.error()
                && isShown(term, rough, fit, false);
        Fit simple = hopeless || heldOut.isPresent() ? rough : Als.resume(rough);
        fit = hopeless || isShown(term, simple, fit, false) ? fit : simple;
      }
    }
    return fit;
  }

  private boolean isShown(Term term, Fit without, Fit with, boolean isNew) {
    if (isFixed()) {
      return true;
    }
    FTest test = FTest.between(without, with);
    if (heldOut.isEmpty()) {
      return test.exceeds(1) || term.isShownInPart(without, with);
    }
    // Arbitrary phases hide drift from the first round, and a small bench leaves little out.
    if (term instanceof Drift
        && with.model().nuisance().isFreeRunning()
        && !with.model().isCoupled()
        && test.exceeds(SelectionLimits.F_RATIO_BESIDE_MODEL_ERROR)) {
      return true;
    }
    Term fitted = with.model().term(term.getClass()).orElseThrow();
    double significance = fitted.significance(without, heldOut.get().improvement(without, with));
    if (term.isLinear() && !isNew) {
      // A few snapshots cannot confirm even a huge gain, so such a term stays unless they deny it.
      boolean huge = test.exceeds(SelectionLimits.F_RATIO_OF_A_PLAIN_TERM);
      return significance > (huge ? 0 : SelectionLimits.TO_KEEP);
    }
    return significance > SelectionLimits.TO_TAKE
        && (!term.isLinear() || test.exceeds(SelectionLimits.F_RATIO_BESIDE_MODEL_ERROR));
  }

  /** Restarts while the residual has structure, until a second start confirms the best minimum. */
  Fit unstuck(Fit first) {
    Fit best = first;
    for (int attempt = 1; attempt <= SelectionLimits.RESTARTS && isSuspect(best); attempt++) {
      Fit other = grown(cold(best.model(), attempt), Optional.empty());
      double margin = SelectionLimits.SAME_MINIMUM * best.error() + data.noiseFloor();
      boolean confirmed = Math.abs(other.error() - best.error()) <= margin;
      best = better(best, other);
      if (confirmed) {
        break;
      }
    }
    return best;
  }

  /** A fit with the terms of a model, from a new start. A free D starts from an ideal one. */
  private Fit cold(Model shape, int attempt) {
    Starts starts = new Starts(data, options.seed());
    if (!shape.layer().isFree()) {
      return Als.refine(data, starts.start(shape, attempt));
    }
    Model ideal = starts.start(shape.with(new IdealLayer(data.window())), attempt);
    // With short training the linear start is poor, so the simpler model improves it first.
    boolean poor = data.slots() < data.elements() || attempt > 0;
    return Als.refine(data, FreeLayer.freed(poor ? Als.roughly(data, ideal).model() : ideal));
  }

  private boolean isFixed() {
    return options.terms().isPresent();
  }

  private static boolean isSuspect(Fit fit) {
    LackOfFit lack = LackOfFit.of(fit);
    return !fit.converged() || lack.inLayer() || lack.inCascade();
  }

  private static Fit better(Fit fit, Fit other) {
    return other.error() < (1 - SelectionLimits.SAME_MINIMUM) * fit.error() ? other : fit;
  }
}
