package dev.mislab.bench;

import dev.mislab.analysis.Analysis;
import dev.mislab.base.InputException;
import dev.mislab.base.Text;
import dev.mislab.campaign.store.RunFolder;
import dev.mislab.estimate.Estimate;
import dev.mislab.estimate.Estimator;
import dev.mislab.estimate.selection.FitOptions;
import dev.mislab.model.Measurement;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalDouble;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The rule by which {@code target_nmse_db} ends a campaign early. */
record AccuracyTarget(OptionalDouble nmseDb, FitOptions options) {
  private static final Logger LOG = LoggerFactory.getLogger(AccuracyTarget.class);

  /** One position cannot tell MS2's response from the channel under it. */
  private static final int FEWEST_POSITIONS = 2;

  boolean isMetBy(Path folder) {
    if (nmseDb.isEmpty()) {
      return false;
    }
    try {
      RunFolder run = RunFolder.open(folder);
      return run.completePositions().size() >= FEWEST_POSITIONS && isMetBy(run);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private boolean isMetBy(RunFolder run) throws IOException {
    try {
      Measurement measurement = run.measurement();
      Estimate estimate = Estimator.fit(measurement, options);
      LOG.info("{} positions give {} dB", measurement.y().positions(), estimate.expectedNmseDb());
      // The final result's own judgement decides. It reads every raw file, so the bare fit goes
      // first.
      return meets(estimate) && meets(Analysis.of(run, measurement, options).estimate());
    } catch (InputException tooFew) {
      LOG.info("No estimate yet: {}", tooFew.getMessage());
      return false;
    }
  }

  /** Says so if a final estimate falls short. */
  Analysis annotate(Analysis analysis) {
    if (nmseDb.isEmpty() || meets(analysis.estimate())) {
      return analysis;
    }
    Estimate estimate = analysis.estimate();
    String why =
        estimate.trustworthy() && Double.isFinite(estimate.expectedNmseDb())
            ? Text.format("the error bars give %.1f dB", estimate.expectedNmseDb())
            : "the error bars cannot be trusted";
    return analysis.withWarnings(
        List.of(
            Text.format(
                "the target of %.1f dB was not met by a sound fit: %s",
                nmseDb.getAsDouble(), why)));
  }

  private boolean meets(Estimate estimate) {
    return estimate.trustworthy() && estimate.expectedNmseDb() <= nmseDb.orElseThrow();
  }
}
