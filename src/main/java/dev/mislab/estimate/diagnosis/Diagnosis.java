package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Finding;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.FitMemory;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.model.Numbering;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.PhaseRetrieval;
import dev.mislab.estimate.terms.Footprint;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.StatUtils;

/** Looks in a measurement for the mistakes that people make on a bench. */
public final class Diagnosis {
  /** A position with movement must be at least this much noisier than the quiet ones. */
  private static final double LEAST_RATIO = 1.5;

  /** And this many standard deviations of the ratio's logarithm, which matters in small slabs. */
  private static final double DEVIATIONS = 8;

  /** The quiet level holds even if most positions were disturbed. */
  private static final double QUIET_PERCENTILE = 25;

  /** What the model misses at all positions, such as coupling, swings as MS2 passes over it. */
  private static final double MISFIT_SWING = 3;

  private Diagnosis() {}

  /** {@link Estimator#fit}, with what is wrong with the bench among the estimate's findings. */
  public static Estimate fit(Measurement measurement, FitOptions options) {
    FitMemory.of(measurement).require();
    Estimate estimate = Estimator.fit(measurement, options);
    return examined(estimate, referenceFit(measurement, estimate, options));
  }

  /** What is wrong with the bench, as far as this estimate shows. */
  public static List<Finding> examine(Estimate estimate) {
    return examined(estimate, estimate).findings().stream()
        .filter(f -> !estimate.findings().contains(f))
        .toList();
  }

  private static Estimate examined(Estimate reported, Estimate best) {
    Measurement measurement = best.linearisedMeasurement();
    Estimate reference = best.linearPart();
    List<Finding> findings = new ArrayList<>();
    // A fit with the wrong phases has weak elements of its own making.
    if (best.findings().stream().noneMatch(f -> f.code().equals(PhaseRetrieval.NOT_FOUND_CODE))) {
      findings.addAll(new DeadChannelCheck(measurement, reference).findings());
    }
    Optional<Finding> stage = Optional.empty();
    Estimate widened = reported;
    if (!vouchesForEveryPosition(reference)) {
      ElementResponses responses = ElementResponses.of(measurement, reference);
      stage = StageAdvice.of(responses);
      movement(responses, reported).ifPresent(findings::add);
      if (reported.method() == Method.TALS && stage.filter(Finding::isError).isEmpty()) {
        LayerSpread spread = new LayerSpread(responses);
        spread.finding(reported.options().method() == Method.AUTO).ifPresent(findings::add);
        widened = reported.widened(0, spread::ofTheta);
      }
    } else if (Miswiring.isQuick(measurement)) {
      // Two exchanged elements can hide among all the unknowns of a free D.
      ElementResponses responses = ElementResponses.of(measurement, reference);
      stage = Miswiring.find(responses, new PlacementSearch(responses));
    }
    stage.or(() -> StageAdvice.ifUnseen(measurement, reference)).ifPresent(f -> findings.add(0, f));
    return widened.withFindings(findings);
  }

  /** A model that was forced on the data and does not fit it says little about the bench. */
  private static Estimate referenceFit(
      Measurement measurement, Estimate estimate, FitOptions options) {
    if (estimate.trustworthy() || options.method() == Method.AUTO) {
      return estimate;
    }
    FitOptions auto = FitOptions.of(Method.AUTO).withSeed(options.seed()).withoutErrorBars();
    return Estimator.fit(measurement, auto);
  }

  /** The estimator has then already found that an ideal MS2 explains every snapshot. */
  private static boolean vouchesForEveryPosition(Estimate estimate) {
    return estimate.method() == Method.STRUCTURED
        && !estimate.terms().contains(Footprint.KEY)
        && estimate.verdict() == Verdict.SOUND
        && estimate.outliers().isEmpty();
  }

  /** Finds positions during which the room changed from slot to slot. */
  private static Optional<Finding> movement(ElementResponses responses, Estimate estimate) {
    // A median over slots, because a single burst is interference, and the estimator lists it.
    double[] levels =
        Arrays.stream(responses.snapshotNoise())
            .mapToDouble(slots -> StatUtils.percentile(slots, 50))
            .toArray();
    int slots = responses.measurement().y().slots();
    int pairs = responses.measurement().y().rx() * responses.measurement().y().tx();
    double freedom = (double) slots * pairs - responses.elements();
    double quiet = StatUtils.percentile(levels, QUIET_PERCENTILE);
    double limit =
        quiet * Math.max(LEAST_RATIO, Math.exp(DEVIATIONS / Math.sqrt(freedom)))
            + MISFIT_SWING * Math.max(0, quiet - estimate.noiseVariance());
    List<Integer> positions =
        IntStream.range(0, levels.length)
            .filter(slab -> levels[slab] > limit)
            .mapToObj(slab -> responses.measurement().positions()[slab])
            .toList();
    if (positions.isEmpty()) {
      return Optional.empty();
    }
    long leftOut =
        estimate.outliers().stream().filter(o -> positions.contains(o.position())).count();
    boolean inTheFit = 2 * leftOut < (long) positions.size() * slots;
    return Optional.of(
        Finding.warning(
                "movement",
                "someone was moving in the room, or another transmitter was on, during "
                    + Numbering.list("position", positions)
                    + (inTheFit
                        ? "; clear the room and measure again"
                        : "; keep the room clear next time"))
            .asErrorIf(inTheFit));
  }
}
