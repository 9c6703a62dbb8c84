package dev.mislab.estimate.diagnosis;

import dev.mislab.base.Finding;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.FitMemory;
import dev.mislab.estimate.Verdict;
import dev.mislab.estimate.model.Method;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.estimate.selection.PhaseRetrieval;
import dev.mislab.estimate.terms.Footprint;
import dev.mislab.model.Measurement;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Looks in a measurement for the mistakes that people make on a bench. */
public final class Diagnosis {
  private Diagnosis() {}

  /** {@link Estimator#fit}, with what is wrong with the bench among the estimate's findings. */
  public static Estimate fit(Measurement measurement, FitOptions options) {
    FitMemory.of(measurement).require();
    Estimate estimate = Estimator.fit(measurement, options);
    return estimate.withFindings(examine(estimate, referenceFit(measurement, estimate, options)));
  }

  /** What is wrong with the bench, as far as this estimate shows. */
  public static List<Finding> examine(Estimate estimate) {
    return examine(estimate, estimate);
  }

  private static List<Finding> examine(Estimate reported, Estimate best) {
    Measurement measurement = best.linearisedMeasurement();
    Estimate reference = best.linearPart();
    List<Finding> findings = new ArrayList<>();
    // A fit with the wrong phases has weak elements of its own making.
    if (best.findings().stream().noneMatch(f -> f.code().equals(PhaseRetrieval.NOT_FOUND_CODE))) {
      findings.addAll(new DeadChannelCheck(measurement, reference).findings());
    }
    Optional<Finding> stage = Optional.empty();
    if (!vouchesForEveryPosition(reference)) {
      ElementResponses responses = ElementResponses.of(measurement, reference);
      stage = StageAdvice.of(responses);
      Movement.find(responses, reported).ifPresent(findings::add);
    }
    stage.or(() -> StageAdvice.ifUnseen(measurement, reference)).ifPresent(f -> findings.add(0, f));
    return findings;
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
}
