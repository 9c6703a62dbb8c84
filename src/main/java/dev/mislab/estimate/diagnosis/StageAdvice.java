package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Finding;
import dev.mislab.base.Text;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.diagnosis.Placement.Axes;
import dev.mislab.estimate.model.Method;
import dev.mislab.math.Complex;
import dev.mislab.model.GridSize;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Words a wrong placement of MS2 as changes to the {@code [stage]} settings. */
final class StageAdvice {
  /** MS2 is unseen when every theta is within this many error bars of 1. */
  private static final double UNSEEN_DEVIATIONS = 4;

  /** Error bars wider than this could hide a real layer. */
  private static final double WIDEST_ERROR_BAR = 0.05;

  /** What stands in for an error bar that is smaller, or was not worked out. */
  private static final double LEAST_ERROR_BAR = 0.002;

  /** The least error that counts as a wrong placement. */
  private static final double WORST_MISALIGNMENT_ELEMENTS = 0.25;

  private StageAdvice() {}

  static Optional<Finding> of(ElementResponses responses) {
    PlacementSearch search = new PlacementSearch(responses);
    return Miswiring.find(responses, search).or(() -> ofStage(responses, search));
  }

  private static Optional<Finding> ofStage(ElementResponses responses, PlacementSearch search) {
    Optional<Finding> fault = of(responses.measurement(), search);
    if (!search.best().axes().equals(Axes.RIGHT)) {
      return fault;
    }
    // A wrong pitch passes for a shift and a slip, and their advice would mislead.
    GridSize grid = responses.measurement().geometry().positions();
    return MisalignmentSearch.find(responses, search)
        .filter(found -> fault.isEmpty() || found.grows())
        .map(
            found ->
                misaligned(found, grid)
                    .asErrorIf(
                        fault.isPresent() || found.largest(grid) >= WORST_MISALIGNMENT_ELEMENTS))
        .or(() -> fault);
  }

  private static Finding misaligned(Misalignment found, GridSize grid) {
    List<String> causes = new ArrayList<>();
    if (!found.origin().isNone()) {
      causes.add(
          "the origin is off by " + distance(found.origin().rounded()) + ", so correct origin_mm");
    }
    if (found.perColumn().columns() != 0 || found.perRow().rows() != 0) {
      causes.add(
          Text.format(
              "its steps are off by %+.1f%% from column to column and %+.1f%% from row to row, so check pitch_mm and the stage's steps per mm",
              100 * found.perColumn().columns(), 100 * found.perRow().rows()));
    }
    if (found.perColumn().rows() != 0 || found.perRow().columns() != 0) {
      causes.add(
          Text.format(
              "its path is %.1f degrees off MS1's rows and %.1f off its columns, so align the stage",
              Math.toDegrees(Math.atan(Math.abs(found.perColumn().rows()))),
              Math.toDegrees(Math.atan(Math.abs(found.perRow().columns())))));
    }
    return Finding.warning(
        Verdict.MISALIGNED_CODE,
        Text.format(
            "MS2 seems to have been up to %.2f pitches from its place, which changes theta by more than its error bars show: %s",
            found.largest(grid), String.join("; ", causes)));
  }

  private static Optional<Finding> of(Measurement measurement, PlacementSearch search) {
    if (search.isUnexplained()) {
      return Optional.of(
          Finding.error(
              "placement_unexplained",
              "MS2 was not where the positions say, and no swap, reversal, shift or single slip"
                  + " explains it; check ms2 and pitch_mm under [surface], the stage's steps per"
                  + " mm, and that the stage does not stall"));
    }
    if (search.isAmbiguous()) {
      return Optional.of(
          Finding.error(
              "placement_ambiguous",
              "MS2 was not where the positions say, and those measured cannot tell why; likely causes are swapped or reversed axes, a wrong origin_mm and a stage that slips"));
    }
    Placement placement = search.best();
    boolean slipped = !placement.slip().isNone();
    if (placement.axes().equals(Axes.RIGHT) && placement.before().isNone()) {
      return slipped
          ? Optional.of(Finding.error("lost_steps", lostSteps(measurement, placement)))
          : Optional.empty();
    }
    String advice =
        setUp(measurement, placement)
            + (slipped ? "; also, " + lostSteps(measurement, placement) : "");
    if (placement.axes().equals(Axes.RIGHT)) {
      return Optional.of(Finding.error("origin_off", advice));
    }
    return Optional.of(
        placement.axes().swapped()
            ? Finding.error("axes_swapped", advice)
            : Finding.error("axis_reversed", advice));
  }

  /** A layer that never moves, or is off the surface, fits perfectly with a theta of 1. */
  static Optional<Finding> ifUnseen(Measurement measurement, Estimate estimate) {
    List<Complex> theta = estimate.theta();
    double[] errorBars = estimate.thetaStd();
    boolean unseen =
        measurement.positions().length > 1
            && estimate.method() != Method.BALS
            && IntStream.range(0, theta.size()).allMatch(n -> isOne(theta.get(n), errorBars[n]));
    return unseen
        ? Optional.of(
            Finding.error(
                "ms2_unseen",
                "MS2 leaves no trace in the data; check that it is mounted, that the stage really"
                    + " moves it, and that origin_mm under [stage] puts it on MS1"))
        : Optional.empty();
  }

  private static boolean isOne(Complex theta, double errorBar) {
    double bar = errorBar > LEAST_ERROR_BAR ? errorBar : LEAST_ERROR_BAR;
    return bar < WIDEST_ERROR_BAR && theta.minus(Complex.ONE).magnitude() < UNSEEN_DEVIATIONS * bar;
  }

  private static String setUp(Measurement measurement, Placement placement) {
    Axes axes = placement.axes();
    List<String> faults = new ArrayList<>();
    List<String> changes = new ArrayList<>();
    if (axes.swapped()) {
      faults.add("the stage's axes are swapped");
      changes.add("toggle swap_axes");
    }
    if (axes.columnsReversed()) {
      faults.add("the stage's X axis is reversed");
      changes.add("toggle reverse_x");
    }
    if (axes.rowsReversed()) {
      faults.add("the stage's Y axis is reversed");
      changes.add("toggle reverse_y");
    }
    GridSize grid = measurement.geometry().positions();
    Shift correction = placement.originCorrection(grid);
    if (placement.isOriginOff(grid)) {
      faults.add("the origin is off by " + distance(placement.before()));
    }
    if (!correction.isNone()) {
      changes.add(
          Text.format(
              "add [%s, %s] x pitch_mm to origin_mm",
              Text.plain(correction.columns()), Text.plain(correction.rows())));
    }
    boolean namesAnAxis = axes.columnsReversed() || axes.rowsReversed() || !correction.isNone();
    return String.join(" and ", faults)
        + ": under [stage], "
        + String.join(", ", changes)
        + " and measure again"
        + (namesAnAxis
            ? " (if swap_axes is true now, exchange X and Y in this advice; along an axis that is"
                + " set to reversed now, subtract instead of adding)"
            : "");
  }

  private static String lostSteps(Measurement measurement, Placement placement) {
    int[] order = measurement.visitOrder();
    return Text.format(
        "the stage lost steps on the way to position %d (stop %d of %d), and MS2 was off by %s from"
            + " then on: lower the stage's speed or acceleration, look for a snag or a loose"
            + " coupling, home it and measure again",
        measurement.positions()[order[placement.slipVisit()]] + 1,
        placement.slipVisit() + 1,
        order.length,
        distance(placement.slip()));
  }

  private static String distance(Shift shift) {
    List<String> parts = new ArrayList<>();
    if (shift.columns() != 0) {
      parts.add(count(shift.columns(), "column"));
    }
    if (shift.rows() != 0) {
      parts.add(count(shift.rows(), "row"));
    }
    return String.join(" and ", parts);
  }

  private static String count(double number, String noun) {
    return (number > 0 ? "+" : "")
        + Text.plain(number)
        + " "
        + noun
        + (Math.abs(number) == 1 ? "" : "s");
  }
}
