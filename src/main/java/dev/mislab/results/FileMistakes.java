package dev.mislab.results;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.TrustLimits;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.diagnosis.Diagnosis;
import dev.mislab.estimate.model.Fit;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Observations;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.Selection;
import dev.mislab.estimate.terms.Bias;
import dev.mislab.estimate.terms.IdealLayer;
import dev.mislab.math.Complex;
import dev.mislab.math.Tensor;
import dev.mislab.model.ColumnMajor;
import dev.mislab.model.Geometry;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The mistakes in a file of the user's own that a campaign cannot make: the wrong numbering, and
 * the wrong C.
 */
final class FileMistakes {
  /** What the diagnosis makes of a wrong numbering, which moves MS2 to other places. */
  private static final Set<String> MISPLACED =
      Set.of(
          "axes_swapped",
          "axis_reversed",
          "miswired",
          Bias.LAYER_VARIES_CODE,
          "origin_off",
          "lost_steps",
          Verdict.MISALIGNED_CODE,
          "placement_unexplained",
          "placement_ambiguous",
          "layer_misfit");

  /** These follow from it, and their advice would mislead. */
  private static final Set<String> MISFIT = Set.of("mostly_noise", "model_error", "outliers");

  /** With this many values of one position beyond the cascade's unknowns, a wrong C misfits. */
  private static final int TELLING_SURPLUS = 16;

  /** The mean square of theta's distance from 1, in error bars. An unrelated C gives about 1. */
  private static final double CONFIRMING_TRACE = 12;

  /**
   * The log-likelihood by which another numbering must win. Chance gives that under once in 10^6.
   */
  private static final double DECISIVE = 15;

  private FileMistakes() {}

  static Estimate review(Measurement measurement, Estimate estimate, ColumnMajor assumed) {
    List<ColumnMajor> fitting = betterNumberings(measurement, estimate, assumed);
    if (!fitting.isEmpty()) {
      return estimate
          .withoutFindings(MISPLACED)
          .withoutFindings(MISFIT)
          .withFindings(List.of(renumber(fitting, estimate)));
    }
    if (!estimate.trustworthy() || measurement.checks().isPresent()) {
      return estimate;
    }
    return doubtAboutPatterns(measurement, estimate)
        .filter(doubt -> !showsMs2(measurement, estimate))
        .map(doubt -> estimate.withFindings(List.of(unconfirmed(doubt))))
        .orElse(estimate);
  }

  /** Why a wrong C could have fitted as well, if it could. */
  private static Optional<String> doubtAboutPatterns(Measurement measurement, Estimate estimate) {
    // The cascade can absorb any square C.
    if (surplus(measurement) < TELLING_SURPLUS && repeatsPatterns(measurement)) {
      return Optional.of(
          "with so few slots and antennas any C fits, and MS2 leaves no clear trace under this one");
    }
    return measurement.noiseVariance().isEmpty()
            && estimate.expectedNmseDb() > TrustLimits.WRONG_PATTERNS_NMSE_DB
        ? Optional.of(
            "a wrong C can fit as loosely as this, and without noise_variance its misfit looks like noise")
        : Optional.empty();
  }

  private static Finding unconfirmed(String doubt) {
    return Finding.error(
        "patterns_unconfirmed",
        "nothing shows that C belongs to this Y: "
            + doubt
            + ". Check that the rows of C are the patterns that were applied, in their order; more slots, or Y_check and C_check, would test it");
  }

  private static List<ColumnMajor> betterNumberings(
      Measurement measurement, Estimate estimate, ColumnMajor assumed) {
    List<ColumnMajor> others = otherNumberings(assumed, measurement.geometry());
    if (estimate.findings().stream().anyMatch(f -> f.isError() && MISPLACED.contains(f.code()))) {
      FitOptions quick = FitOptions.of(Method.AUTO).withoutErrorBars();
      return others.stream()
          .filter(other -> Diagnosis.fit(other.renumber(measurement, assumed), quick).trustworthy())
          .toList();
    }
    // With values to spare, the diagnosis overlooks only a misfit below one noise variance for each
    // entry of D. A trace of MS2 that is stronger than this needs no further fit.
    int positions = measurement.y().positions();
    boolean diagnosed =
        surplus(measurement) >= TELLING_SURPLUS
            && trace(estimate) > (double) positions * measurement.geometry().ms1().count();
    if (others.isEmpty() || positions == 1 || diagnosed) {
      return List.of();
    }
    double asAssumed = idealFit(measurement).variance();
    return others.stream()
        .filter(
            other -> {
              Fit fit = idealFit(other.renumber(measurement, assumed));
              return fit.freedom() * Math.log(asAssumed / fit.variance()) > DECISIVE;
            })
        .toList();
  }

  private static List<ColumnMajor> otherNumberings(ColumnMajor assumed, Geometry geometry) {
    List<ColumnMajor> distinct = new ArrayList<>(List.of(assumed));
    for (ColumnMajor other : ColumnMajor.values()) {
      if (distinct.stream().noneMatch(known -> known.isSameAs(other, geometry))) {
        distinct.add(other);
      }
    }
    return distinct.subList(1, distinct.size());
  }

  private static Fit idealFit(Measurement measurement) {
    Observations data = Observations.of(measurement);
    return Selection.linear(data, new IdealLayer(data.window()), FitOptions.of(Method.STRUCTURED));
  }

  private static Finding renumber(List<ColumnMajor> fitting, Estimate estimate) {
    boolean mayBeStage = Finding.has(estimate.findings(), "axes_swapped");
    return Finding.error(
        "wrong_numbering",
        Text.format(
            "the data fits far better with its elements or positions numbered the other way: mislab counts row by row, and MATLAB's reshape column by column. Estimate again with %s%s%s",
            fitting.stream()
                .map(order -> "--column-major " + order.label())
                .collect(Collectors.joining(" or ")),
            fitting.size() > 1
                ? "; they fit alike and give transposed results, so take the one that your script follows"
                : "",
            mayBeStage
                ? ". A stage with swapped axes gives the same data, and counts as positions by columns"
                : ""));
  }

  private static boolean repeatsPatterns(Measurement measurement) {
    return measurement.y().positions() > 1 && measurement.patterns().isShared();
  }

  /**
   * MS2's trace ties a repeated C to the elements, because under a wrong one it is spread over all
   * of them. Where C changes, theta can take any value in a fit to the wrong one.
   */
  private static boolean showsMs2(Measurement measurement, Estimate estimate) {
    if (!repeatsPatterns(measurement)) {
      return false;
    }
    Estimate ideal =
        estimate.method() == Method.STRUCTURED && estimate.options().errorBars()
            ? estimate
            : Estimator.fit(measurement, FitOptions.of(Method.STRUCTURED));
    return trace(ideal) >= CONFIRMING_TRACE * ideal.theta().size();
  }

  private static long surplus(Measurement measurement) {
    Tensor y = measurement.y();
    return (long) y.slots() * y.rx() * y.tx()
        - (y.rx() + y.tx() - 1L) * measurement.geometry().ms1().count();
  }

  /** The squared distance of theta from 1, in error bars. */
  private static double trace(Estimate estimate) {
    double[] errorBars = estimate.thetaStd();
    return IntStream.range(0, errorBars.length)
        .mapToDouble(
            n -> estimate.theta().get(n).minus(Complex.ONE).power() / Math.pow(errorBars[n], 2))
        .sum();
  }
}
