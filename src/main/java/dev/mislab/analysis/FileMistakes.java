package dev.mislab.analysis;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.diagnosis.Diagnosis;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.format.ColumnMajor;
import dev.mislab.math.Complex;
import dev.mislab.math.Tensor;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.List;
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
          "origin_off",
          "lost_steps",
          "placement_unexplained",
          "placement_ambiguous",
          "layer_misfit");

  /** With this many values of one position beyond the cascade's unknowns, a wrong C misfits. */
  private static final int TELLING_SURPLUS = 16;

  /** The mean square of theta's distance from 1, in error bars. An unrelated C gives about 1. */
  private static final double CONFIRMING_TRACE = 12;

  private FileMistakes() {}

  static Estimate review(Measurement measurement, Estimate estimate, ColumnMajor assumed) {
    if (estimate.findings().stream().anyMatch(f -> MISPLACED.contains(f.code()))) {
      List<ColumnMajor> fitting = fittingNumberings(measurement, assumed);
      return fitting.isEmpty()
          ? estimate
          : estimate.withoutFindings(MISPLACED).withFindings(List.of(renumber(fitting, estimate)));
    }
    if (estimate.trustworthy() && !confirmsPatterns(measurement, estimate)) {
      return estimate.withFindings(
          List.of(
              Finding.error(
                  "patterns_unconfirmed",
                  "nothing shows that C belongs to this Y: with so few slots and antennas any C fits, and MS2 leaves no clear trace under this one. Check that the rows of C are the patterns that were applied, in their order; more slots, or Y_check and C_check, would test it")));
    }
    return estimate;
  }

  /** The other numberings under which nothing is wrong. */
  private static List<ColumnMajor> fittingNumberings(Measurement measurement, ColumnMajor assumed) {
    List<ColumnMajor> tried = new ArrayList<>(List.of(assumed));
    List<ColumnMajor> fitting = new ArrayList<>();
    FitOptions quick = FitOptions.of(Method.AUTO).withoutErrorBars();
    for (ColumnMajor other : ColumnMajor.values()) {
      if (tried.stream().noneMatch(known -> known.isSameAs(other, measurement.geometry()))) {
        tried.add(other);
        if (Diagnosis.fit(other.renumber(measurement, assumed), quick).trustworthy()) {
          fitting.add(other);
        }
      }
    }
    return fitting;
  }

  private static Finding renumber(List<ColumnMajor> fitting, Estimate estimate) {
    boolean mayBeStage =
        estimate.findings().stream().anyMatch(f -> f.code().equals("axes_swapped"));
    return Finding.error(
        "wrong_numbering",
        Text.format(
            "the data fits only with its elements or positions numbered the other way: mislab counts row by row, and MATLAB's reshape column by column. Estimate again with %s%s%s",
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

  /** The cascade can absorb any square C. Then only MS2's trace ties C to the elements. */
  private static boolean confirmsPatterns(Measurement measurement, Estimate estimate) {
    Tensor y = measurement.y();
    long surplus =
        (long) y.slots() * y.rx() * y.tx()
            - (y.rx() + y.tx() - 1L) * measurement.geometry().ms1().count();
    if (surplus >= TELLING_SURPLUS
        || y.positions() == 1
        || !measurement.patterns().isShared()
        || measurement.checks().isPresent()) {
      return true;
    }
    Estimate ideal =
        estimate.method() == Method.STRUCTURED && estimate.options().errorBars()
            ? estimate
            : Estimator.fit(measurement, FitOptions.of(Method.STRUCTURED));
    double[] errorBars = ideal.thetaStd();
    return IntStream.range(0, errorBars.length)
            .mapToDouble(
                n -> ideal.theta().get(n).minus(Complex.ONE).power() / Math.pow(errorBars[n], 2))
            .average()
            .orElse(0)
        >= CONFIRMING_TRACE;
  }
}
