package dev.mislab.results.steering;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.mislab.base.Finding;
import dev.mislab.base.Json;
import dev.mislab.base.Text;
import dev.mislab.estimate.PredictionError;
import dev.mislab.estimate.TrustLimits;
import dev.mislab.results.SavedResult;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.DoubleStream;

/**
 * What a steering trial found at one position. Positions count from 0.
 *
 * @param error in predicting how the channel changes with the random patterns
 * @param bestMatch the position whose prediction explains those patterns: {@code position}, unless
 *     another does so far better
 */
public record StopResult(
    int position,
    Gain predicted,
    Gain measured,
    @JsonUnwrapped(prefix = "prediction_error_") PredictionError error,
    int bestMatch) {
  /** An error below this spoils no steering, whatever the estimate claimed. */
  private static final double HARMLESS_ERROR_DB = -12;

  /** The error of 16 patterns may lie this far above the estimate's own figure. */
  private static final double ERROR_SCATTER_DB = 4;

  /**
   * Where the bench did not do as predicted.
   *
   * @param troubled whether the devices gave warnings during the trial
   */
  public List<Finding> findings(SavedResult estimate, boolean troubled) {
    String advice =
        troubled
            ? "see the trial's other warnings first; otherwise the room or the bench has changed, or the estimate is poor"
            : "the room or the bench has changed since the run, or the estimate is poor; run the campaign again";
    List<Finding> findings = new ArrayList<>();
    if (bestMatch != position) {
      findings.add(
          Finding.warning(
              "steering_misplaced",
              "MS2 was sent to position %d, but the channel is the one that the estimate has for"
                  + " position %d; check the stage's axes and origin, and run the campaign again",
              position + 1,
              bestMatch + 1));
    }
    if (!(Math.abs(measured.gainDb() - predicted.gainDb()) <= TrustLimits.STEERING_MISS_DB)) {
      findings.add(
          missed(
              Text.format(
                  "the measured gain is %s where %s was predicted: %s",
                  decibels(measured.gainDb()), decibels(predicted.gainDb()), advice)));
    } else if (bestMatch == position
        && !error.isUpperLimit()
        && error.db() > allowedErrorDb(estimate)) {
      findings.add(
          missed(
              "the gain is as predicted, but random patterns are predicted only to "
                  + error
                  + ": "
                  + advice));
    }
    return findings;
  }

  public ObjectNode toJson() {
    return Json.fields(new StopResult(position + 1, predicted, measured, error, bestMatch + 1));
  }

  private Finding missed(String message) {
    return Finding.warning("steering_missed", "at position " + (position + 1) + " " + message);
  }

  private static double allowedErrorDb(SavedResult estimate) {
    return DoubleStream.of(
            HARMLESS_ERROR_DB,
            estimate.fit().expectedNmseDb() + ERROR_SCATTER_DB,
            estimate.fit().predictionError().map(PredictionError::db).orElse(Double.NaN)
                + ERROR_SCATTER_DB)
        .filter(Double::isFinite)
        .max()
        .orElseThrow();
  }

  private static String decibels(double value) {
    return Double.isFinite(value) ? Text.format("%.1f dB", value) : "unknown";
  }
}
