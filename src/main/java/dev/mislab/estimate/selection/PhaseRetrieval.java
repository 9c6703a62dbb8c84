package dev.mislab.estimate.selection;

import dev.mislab.base.Finding;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Layer;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Term;
import dev.mislab.estimate.solver.Als;
import dev.mislab.estimate.solver.Starts;
import dev.mislab.estimate.terms.Drift;
import dev.mislab.estimate.terms.Leakage;
import dev.mislab.estimate.terms.SnapshotPhase;
import dev.mislab.math.Complex;
import dev.mislab.math.ComplexMatrix;
import dev.mislab.math.Products;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * Finds the phase of every snapshot when the radios share no oscillator. It needs patterns that
 * vary by position. From a {@link SpectralStart}, it alternates between a linear fit and the
 * phases.
 */
public final class PhaseRetrieval {
  public static final String FREE_RUNNING_CODE = "free_running";
  public static final String NOT_FOUND_CODE = "phases_not_found";
  public static final String CONJUGATION_CODE = "conjugation_open";

  /**
   * If a fit with steady phases leaves less than this part of the energy, the radios are locked.
   */
  private static final double LOCKED = 0.35;

  /** Free phases must lower the apparent noise to this part. On pure noise they reach 0.43. */
  private static final double CLEARLY_BETTER = 0.33;

  /** The patterns must explain the snapshots so much better than the leakage alone can. */
  private static final double SHOWS_SURFACE = 0.8;

  private static final int FEWEST_ATTEMPTS = 6;
  private static final int MOST_ATTEMPTS = 48;

  /** Attempts times entries times elements. Small surfaces have the most false minima. */
  private static final double SEARCH_EFFORT = 1e6;

  /** Several starts can end in one false minimum, but it leaves more than this of the path. */
  private static final double FALSE_MINIMUM = 0.05;

  /** Two errors within this part of each other, or of the noise, belong to the true minimum. */
  private static final double SAME_MINIMUM = 0.02;

  private static final double NEAR_THE_NOISE = 1.2;

  private static final int MOST_ROUNDS = 150;

  /**
   * The rounds end when one lowers the error by less than this part. The joint fit does the rest.
   */
  private static final double SETTLED = 5e-4;

  /** A linear fit of the data, after each snapshot has been turned back by its phase. */
  private record Attempt(Fit fit, double[][] phasesRad) {
    double error() {
      return fit.error();
    }
  }

  private final Observations data;
  private final Model shape;
  private final long seed;

  private PhaseRetrieval(Observations data, Layer layer, long seed) {
    this.data = data;
    this.seed = seed;
    shape = Model.blank(data, layer).with(Leakage.TERM);
  }

  /**
   * A start with arbitrary phases, on data that has been turned back by them. It is empty if the
   * phases are steady, or if arbitrary ones explain the data no better.
   */
  public static Optional<Fit> of(Observations raw, Layer layer, FitOptions options) {
    // With no MS2 there is one position, so no pattern is repeated either.
    boolean repeated =
        raw.measurement().patterns().isShared() && raw.measurement().geometry().hasMs2();
    return repeated || !options.allows(SnapshotPhase.ABSENT)
        ? Optional.empty()
        : new PhaseRetrieval(raw.zeroing(Outliers.gross(raw)), layer, options.seed()).search();
  }

  private Optional<Fit> search() {
    Model locked = Drift.ABSENT.addedTo(new Fit(data, shape), Optional.empty());
    double phases = data.entries() / data.pairs() / 2;
    if (data.freedom(locked) - phases < data.entries() / 8
        || steadyError(shape.without(Leakage.TERM)) < LOCKED * data.energy()) {
      return Optional.empty();
    }
    double lockedError = steadyError(locked);
    if (lockedError < LOCKED * data.energy()) {
      return Optional.empty();
    }
    double freedom = data.freedom(shape) - phases;
    double noise = data.measurement().noiseVariance().orElse(data.noiseFloor()) * freedom;
    // With fewer than two values for each unknown, free phases let a wrong C or a false minimum
    // fit.
    boolean overdetermined = freedom >= data.entries() - data.freedom(shape);
    SpectralStart start = new SpectralStart(data, seed);
    List<Attempt> found = new ArrayList<>();
    boolean confirmed = false;
    double attempts =
        Math.min(
            MOST_ATTEMPTS,
            Math.max(FEWEST_ATTEMPTS, SEARCH_EFFORT / data.entries() / data.elements()));
    boolean settled = false;
    for (int attempt = 0; attempt < attempts && !settled; attempt++) {
      ComplexMatrix guess = start.expected(attempt);
      found.add(start.isCollinear() && data.pairs() > 1 ? fromBothSides(guess) : alternate(guess));
      found.sort(Comparator.comparingDouble(Attempt::error));
      double least = found.get(0).error();
      confirmed =
          least < NEAR_THE_NOISE * noise
              || (overdetermined
                  && attempt > 0
                  && found.get(1).error() < (1 + SAME_MINIMUM) * least);
      settled =
          confirmed && least < NEAR_THE_NOISE * noise + FALSE_MINIMUM * start.errorOfLeakageAlone();
      found.subList(Math.min(2, found.size()), found.size()).clear();
    }
    Attempt best = found.get(0);
    boolean better = best.error() / freedom < CLEARLY_BETTER * lockedError / data.freedom(locked);
    if (!better || best.error() >= SHOWS_SURFACE * start.errorOfLeakageAlone()) {
      return Optional.empty();
    }
    Term term = new SnapshotPhase(0, best.phasesRad, findings(confirmed, start.isCollinear()));
    return Optional.of(
        new Fit(best.fit.data().without(data.omitted()), best.fit.model().with(term)));
  }

  private double steadyError(Model model) {
    return Als.roughly(data, new Starts(data, seed).start(model, 0)).error();
  }

  /** {@code first} is a guess at the snapshots, in the layout of {@link Observations}. */
  private Attempt alternate(ComplexMatrix first) {
    Attempt current = round(first, turned -> new Starts(turned, seed).start(shape, 0));
    for (int round = 1; round < MOST_ROUNDS; round++) {
      Attempt last = current;
      current = round(last.fit.predicted(), turned -> last.fit.model());
      if (last.error() - current.error() <= SETTLED * current.error()) {
        break;
      }
    }
    return current;
  }

  /**
   * With two states, the part of the path at right angles to the leakage has nearly the same effect
   * with either sign, and a rank-one cascade would settle that sign element by element. So this
   * fits a free cascade first, and goes on from it and from its mirror image.
   */
  private Attempt fromBothSides(ComplexMatrix first) {
    Observations flat = data.withValues(data.pairs(), data.measured());
    ComplexMatrix free =
        new PhaseRetrieval(flat, shape.layer(), seed).alternate(first).fit.predicted();
    Attempt one = alternate(free);
    Attempt other = alternate(mirrored(free));
    return one.error() < other.error() ? one : other;
  }

  private ComplexMatrix mirrored(ComplexMatrix snapshots) {
    ComplexMatrix means =
        ComplexMatrix.stacked(Collections.nCopies(data.slots(), Products.meanRow(snapshots)));
    ComplexMatrix powers = matches(means, means);
    ComplexMatrix changes =
        matches(means, snapshots)
            .map(
                (s, u, match) ->
                    new Complex(0, -2 * match.im() / Math.max(Double.MIN_NORMAL, powers.re(s)[u])));
    return Products.plus(snapshots, 1, data.scaled(means, changes));
  }

  /** Turns each snapshot towards what is expected of it, and improves the fit by one sweep. */
  private Attempt round(ComplexMatrix expected, Function<Observations, Model> start) {
    ComplexMatrix back = matches(data.measured(), expected).map((s, u, match) -> match.unit());
    ComplexMatrix ofPath = matches(Products.lessMeanRow(expected), data.measured());
    double[][] phases = new double[data.allSlabs()][data.slots()];
    for (int u = 0; u < phases.length; u++) {
      // A position's leakage can turn with all its phases, so the path alone sets that common turn.
      Complex common = Complex.ZERO;
      for (int s : data.keptSlots(u)) {
        common = common.plus(ofPath.get(s, u).times(back.get(s, u)));
      }
      for (int s = 0; s < data.slots(); s++) {
        back.set(s, u, back.get(s, u).times(common.unit().conjugate()));
        phases[u][s] = -back.get(s, u).phaseRad();
      }
    }
    Observations turned =
        data.withValues(data.scaled(data.measured(), back)).imputing(data.omitted(), expected);
    return new Attempt(Als.once(turned, start.apply(turned)), phases);
  }

  /** The inner product of each snapshot of {@code a} with that of {@code b}, S x slabs. */
  private ComplexMatrix matches(ComplexMatrix a, ComplexMatrix b) {
    ComplexMatrix products = Products.elementwise(a.conjugate(), b);
    ComplexMatrix sums = new ComplexMatrix(data.slots(), data.allSlabs());
    int pairs = data.pairs();
    for (int s = 0; s < products.rows(); s++) {
      for (int i = 0; i < products.columns(); i++) {
        sums.add(s, i / pairs, products.get(s, i));
      }
    }
    return sums;
  }

  /** What can no longer be known. A false minimum would pass for model error, so it is an error. */
  private List<Finding> findings(boolean confirmed, boolean twoStates) {
    List<Finding> findings = new ArrayList<>();
    findings.add(
        Finding.note(
            FREE_RUNNING_CODE,
            "every snapshot has an arbitrary phase, as between radios that share no oscillator, and each has been fitted. The cascade and the leakage are"
                + " known only up to one common phase, the drift only in size, and a predicted snapshot only up to its own phase"
                + (data.pairs() == 1
                    ? ". One antenna pair then measures only levels, which can hide a dead control bit or exchanged control lines"
                    : "")));
    if (twoStates && data.pairs() == 1) {
      findings.add(
          Finding.warning(
              CONJUGATION_CODE,
              "with two states, one antenna pair and no common phase, the data fits the complex conjugates of the cascade and of theta equally well, so all"
                  + " their phases may have the wrong sign. Predicted powers are right either way. A second antenna, a third state or a reference channel settles it"));
    }
    if (!confirmed) {
      findings.add(
          Finding.error(
              NOT_FOUND_CODE,
              "the data fits only with an arbitrary phase for each snapshot, and the search for those phases found no answer that it could confirm;"
                  + " measure more slots or positions, lower the leakage, or use a reference channel. If the radios are locked, check that C holds the patterns that were applied, in their order"));
    }
    return findings;
  }
}
