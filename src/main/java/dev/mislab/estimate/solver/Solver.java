package dev.mislab.estimate.solver;

import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Information;
import dev.mislab.estimate.model.Model;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.model.Term;
import dev.mislab.math.ComplexMatrix;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;

/** Fits a model by the solver that suits it: ALS in closed form, and else Levenberg-Marquardt. */
public final class Solver {
  private static final int MOST_IMPUTATIONS = 30;

  /** Imputed snapshots have converged when their squared change is this many noise variances. */
  private static final double SETTLED = 1;

  private Solver() {}

  /** Fits until the error stops changing. */
  public static Fit refine(Observations data, Model start) {
    return refine(data, start, Optional.empty());
  }

  /** The same for data that is much like that of a finished fit. */
  public static Fit again(Observations data, Fit fit) {
    boolean alike = !fit.isClosedForm() && Arrays.equals(data.slabs(), fit.data().slabs());
    return refine(data, fit.model(), alike ? Optional.of(fit.information()) : Optional.empty());
  }

  /** A fit that is good enough to be compared with another on the same data. */
  public static Fit compare(Observations data, Model start) {
    return data.hasGaps()
        ? LevenbergMarquardt.roughly(data, start, LevenbergMarquardt.MOST_ROUGH_STEPS)
        : Als.refine(data, start);
  }

  /** Refits without just the given snapshots. For ALS that takes expectation maximisation. */
  public static Fit without(Fit fit, BitSet omitted) {
    if (!fit.isClosedForm()) {
      return again(fit.data().without(omitted), fit);
    }
    Fit current = fit;
    for (int round = 0; round < MOST_IMPUTATIONS; round++) {
      Observations filled = fit.data().imputing(omitted, current.predicted());
      current = Als.refine(filled, current.model());
      ComplexMatrix next = filled.imputing(omitted, current.predicted()).snapshots();
      double moved = next.distanceSquared(filled.snapshots());
      if (moved <= SETTLED * Math.max(filled.noiseFloor(), current.error() / filled.entries())) {
        break;
      }
    }
    return current;
  }

  private static Fit refine(Observations data, Model start, Optional<Information> known) {
    Fit tuned = new Fit(data, start);
    if (tuned.isClosedForm()) {
      return Als.refine(data, start);
    }
    for (Term term : start.terms()) {
      tuned = tuned.as(term.tuned(tuned));
    }
    return LevenbergMarquardt.finish(data, tuned.model(), known);
  }
}
