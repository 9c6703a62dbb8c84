package dev.mislab.api.bench;

import dev.mislab.base.Finding;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.TrustLimits;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.results.Analysis;
import dev.mislab.results.Input;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The rule by which {@code target_nmse_db} ends a campaign early. */
record AccuracyTarget(OptionalDouble nmseDb, FitOptions options, Function<Input, Analysis> whole) {
  private static final Logger LOG = LoggerFactory.getLogger(AccuracyTarget.class);

  /** Whether what has been stored since a run was opened is enough. */
  boolean isMetBy(RunFolder begun) {
    if (nmseDb.isEmpty()) {
      return false;
    }
    RunFolder run = begun.reopened();
    if (!TrustLimits.worthFitting(run.completePositions().size())) {
      return false;
    }
    try {
      Analysis analysis = Analysis.soFar(run, options);
      LOG.info(
          "{} positions give {} dB", run.completePositions().size(), analysis.expectedNmseDb());
      // A band is fitted whole only once its middle is good enough.
      return meets(analysis)
          && (run.settings().points() == 1 || meets(whole.apply(Input.soFar(run, run.band()))));
    } catch (InputException tooFew) {
      LOG.info("No estimate yet: {}", tooFew.getMessage());
      return false;
    }
  }

  /** Says so if a final estimate falls short. */
  Analysis annotate(Analysis analysis) {
    if (nmseDb.isEmpty() || meets(analysis)) {
      return analysis;
    }
    String why =
        analysis.errorBarsHold()
            ? Text.format("the error bars give %.1f dB", analysis.expectedNmseDb())
            : "the error bars cannot be trusted";
    String message =
        Text.format(
            "the target of %.1f dB was not met by a trustworthy fit: %s",
            nmseDb.getAsDouble(), why);
    return analysis.withFindings(List.of(Finding.warning("target_not_met", message)));
  }

  private boolean meets(Analysis analysis) {
    return analysis.errorBarsHold() && analysis.expectedNmseDb() <= nmseDb.orElseThrow();
  }
}
